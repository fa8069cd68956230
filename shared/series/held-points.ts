import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { Catalog } from "../read/points/catalog.ts";
import type { PointBatch, PointColumn } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";

/** What has been read and is not yet written out. */
export class HeldPoints {
  readonly catalog = new Catalog();
  readonly columns: PointColumn[] = [];
  readonly rejects: Reject[] = [];
  /** One for each row of each column, whether or not it has a point. */
  cells = 0;
  readonly #workspace: Workspace;

  constructor(workspace = NO_WORKSPACE) {
    this.#workspace = workspace;
  }

  /** Copies the batch's arrays, which the next batch overwrites. Columns that share one still do. */
  add({ columns, rejects }: PointBatch): void {
    for (const reject of rejects) this.rejects.push(reject);
    for (let i = 0; i < columns.length; i++) {
      const { tracks, times, values } = columns[i];
      const before = i > 0 ? columns[i - 1] : undefined;
      const copied = this.columns[this.columns.length - 1];
      this.columns.push({
        tracks: tracks === before?.tracks ? copied.tracks : this.#copyTracks(tracks),
        times: typeof times === "number" ? times : times === before?.times ? copied.times : this.#copy(times),
        values: this.#copy(values),
      });
      this.cells += values.length;
    }
  }

  #copy(numbers: Float64Array): Float64Array {
    const copy = this.#workspace.take(Float64Array, numbers.length);
    copy.set(numbers);
    return copy;
  }

  #copyTracks(tracks: Int32Array): Int32Array {
    const copy = this.#workspace.take(Int32Array, tracks.length);
    copy.set(tracks);
    return copy;
  }
}
