import { pairs } from "d3-array";
import { NO_WORKSPACE, type Numbers, type NumbersType, type Workspace } from "../core/workspace.ts";
import { areEqual } from "../math/vectors.ts";
import { Catalog } from "../read/points/catalog.ts";
import { type PointBatch, type PointColumn, timesOf } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";
import { type Points, slicePoints } from "./chunk.ts";
import { joinPieces } from "./track-set.ts";

type HeldColumn = Pick<PointColumn, "tracks" | "times" | "values">;

/** What has been read and is not yet written out. */
export class HeldPoints {
  readonly catalog = new Catalog();
  readonly rejects: Reject[] = [];
  /** One for each row of each column, whether or not it has a point. */
  cells = 0;
  readonly #workspace: Workspace;
  /** By track: the points that came in long runs. Moving these whole saves a tenth of the memory in `bench/job`. */
  readonly #runs: Points[][] = [];
  /** All other points. */
  readonly #columns: HeldColumn[] = [];
  /** By first time: the longest run of times that has been held. */
  readonly #clocks = new Map<number, Float64Array>();

  constructor(workspace = NO_WORKSPACE) {
    this.#workspace = workspace;
  }

  /** Copies the batch's arrays, which the next batch overwrites. Columns that share one still do. */
  add({ batch, columns, rejects }: PointBatch): void {
    for (const reject of rejects) this.rejects.push(reject);
    while (this.#runs.length < this.catalog.tracks.length) this.#runs.push([]);
    this.cells += batch.rows * columns.length;
    const copies = new Map<Numbers, Numbers>();
    const copyOnce = <T extends Numbers>(Type: NumbersType<T>, array: T): T =>
      (copies.get(array) ?? copies.set(array, this.#workspace.copy(Type, array)).get(array)) as T;
    for (const { tracks, times, isFull, runs, ...column } of columns) {
      const values = this.#workspace.copy(Float64Array, column.values);
      if (typeof times === "number" || !runs || !isFull) {
        const own = typeof times === "number" ? times : copyOnce(Float64Array, times);
        this.#columns.push({ tracks: copyOnce(Int32Array, tracks), times: own, values });
        continue;
      }
      for (const [from, to] of pairs(runs)) {
        const clock = this.#clockOf(times.subarray(from, to));
        this.#runs[tracks[from]].push({ times: clock, values: values.subarray(from, to) });
      }
    }
  }

  /** A copy of the times, or an equal one that is held already: a fleet mostly reports on one clock. */
  #clockOf(times: Float64Array): Float64Array {
    const known = this.#clocks.get(times[0]);
    if (known && areEqual(known, times)) return known;
    const copy = this.#workspace.copy(Float64Array, times);
    if (!known || known.length <= copy.length) this.#clocks.set(times[0], copy);
    return copy;
  }

  /** The points of each of the catalog's tracks. The columns are taken apart by a counting sort. */
  byTrack(): Points[] {
    const counts = new Int32Array(this.catalog.tracks.length);
    for (const column of this.#columns) countPoints(column, counts);
    let total = 0;
    const cursors = counts.map((count) => {
      total += count;
      return total - count;
    });
    const sorted = {
      times: this.#workspace.take(Float64Array, total),
      values: this.#workspace.take(Float64Array, total),
    };
    for (const column of this.#columns) scatterPoints(column, cursors, sorted);
    return Array.from(cursors, (end, track) => {
      const scattered = counts[track] > 0 ? [slicePoints(sorted, end - counts[track], end)] : [];
      return joinPieces(scattered.concat(this.#runs[track] ?? []), this.#workspace);
    });
  }
}

function countPoints({ tracks, values }: HeldColumn, counts: Int32Array): void {
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) counts[tracks[row]]++;
}

function scatterPoints(column: HeldColumn, cursors: Int32Array, { times: timesOut, values: valuesOut }: Points): void {
  const [{ tracks, values }, times] = [column, timesOf(column)];
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const at = cursors[tracks[row]]++;
    timesOut[at] = times[row];
    valuesOut[at] = values[row];
  }
}
