import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { areWithin, longRunsOf } from "../math/vectors.ts";
import { Catalog } from "../read/points/catalog.ts";
import type { PointBatch, PointColumn } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";

/** Rows that all have a point, and come track by track. */
export interface PointRuns {
  /** Where each run starts, and then the number of rows. */
  readonly starts: readonly number[];
  /** One for each run. */
  readonly tracks: readonly number[];
  readonly times: Float64Array;
  readonly values: Float64Array;
}

/** What has been read and is not yet written out. */
export class HeldPoints {
  readonly catalog = new Catalog();
  readonly columns: PointColumn[] = [];
  readonly runs: PointRuns[] = [];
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
    let [readTracks, heldTracks]: (Int32Array | undefined)[] = [];
    let [readTimes, heldTimes]: (Float64Array | undefined)[] = [];
    for (const { tracks, times, values } of columns) {
      if (typeof times !== "number" && times !== readTimes) {
        readTimes = times;
        heldTimes = this.#copy(times);
      }
      const own = typeof times === "number" ? times : (heldTimes as Float64Array);
      const starts = typeof own === "number" ? undefined : longRunsOf(tracks);
      this.cells += values.length;
      if (typeof own !== "number" && starts && areWithin(values, Number.POSITIVE_INFINITY)) {
        const ofRuns = starts.slice(0, -1).map((row) => tracks[row]);
        this.runs.push({ starts, tracks: ofRuns, times: own, values: this.#copy(values) });
        continue;
      }
      if (tracks !== readTracks) {
        readTracks = tracks;
        heldTracks = this.#copyTracks(tracks);
      }
      this.columns.push({ tracks: heldTracks as Int32Array, times: own, values: this.#copy(values) });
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
