import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { indices } from "../math/statistics.ts";
import { areEqual } from "../math/vectors.ts";
import { Catalog } from "../read/points/catalog.ts";
import type { PointBatch, PointColumn } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";

/** Rows that all have a point, and come track by track. */
export interface PointRuns {
  /** Where each run starts, and then the number of rows. */
  readonly starts: readonly number[];
  /** One for each run. */
  readonly tracks: readonly number[];
  /** One for each run. Runs with the same times mostly share an array. */
  readonly clocks: readonly Float64Array[];
  readonly values: Float64Array;
}

/** With fewer, rows make runs too short to be worth moving whole. */
const LEAST_COLUMNS = 32;

/** Whether a column has one time, the tracks of the first, and a point in every row. */
function isWholeStep({ tracks, times, isFull }: PointColumn, first: PointColumn): boolean {
  return typeof times === "number" && tracks === first.tracks && isFull;
}

function writeStrided(values: Float64Array, out: Float64Array, first: number, stride: number): void {
  for (let i = 0, at = first; i < values.length; i++, at += stride) out[at] = values[i];
}

/** Gives its last result again for the same input. */
function forLatest<In, Out>(make: (input: In) => Out): (input: In) => Out {
  let latest: { readonly input: In; readonly output: Out } | undefined;
  return (input) => {
    if (!latest || latest.input !== input) latest = { input, output: make(input) };
    return latest.output;
  };
}

/** What has been read and is not yet written out. */
export class HeldPoints {
  readonly catalog = new Catalog();
  readonly columns: Pick<PointColumn, "tracks" | "times" | "values">[] = [];
  readonly runs: PointRuns[] = [];
  readonly rejects: Reject[] = [];
  /** One for each row of each column, whether or not it has a point. */
  cells = 0;
  readonly #workspace: Workspace;
  /** By first time: the longest run of times that has been held. */
  readonly #clocks = new Map<number, Float64Array>();

  constructor(workspace = NO_WORKSPACE) {
    this.#workspace = workspace;
  }

  /** Copies the batch's arrays, which the next batch overwrites. Columns that share one still do. */
  add({ columns, rejects }: PointBatch): void {
    for (const reject of rejects) this.rejects.push(reject);
    if (columns.length >= LEAST_COLUMNS && columns.every((column) => isWholeStep(column, columns[0]))) {
      this.#addRows(columns);
      return;
    }
    const tracksOf = forLatest((tracks: Int32Array) => this.#workspace.copy(Int32Array, tracks));
    const timesOf = forLatest((times: Float64Array) => this.#workspace.copy(Float64Array, times));
    for (const { tracks, times, values, isFull, runs: starts } of columns) {
      const held = this.#workspace.copy(Float64Array, values);
      this.cells += values.length;
      if (typeof times !== "number" && starts && isFull) {
        const firsts = starts.slice(0, -1);
        const clocks = firsts.map((row, run) => this.#clockOf(times.subarray(row, starts[run + 1])));
        this.runs.push({ starts, tracks: firsts.map((row) => tracks[row]), clocks, values: held });
      } else {
        const own = typeof times === "number" ? times : timesOf(times);
        this.columns.push({ tracks: tracksOf(tracks), times: own, values: held });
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

  /** Where each row is a series, and each column one of its times. */
  #addRows(columns: readonly PointColumn[]): void {
    const [width, { tracks }] = [columns.length, columns[0]];
    const values = this.#workspace.take(Float64Array, width * tracks.length);
    for (let column = 0; column < width; column++) writeStrided(columns[column].values, values, column, width);
    const clock = this.#clockOf(new Float64Array(columns.map(({ times }) => times as number)));
    this.runs.push({
      starts: indices(tracks.length + 1).map((row) => row * width),
      tracks: Array.from(tracks),
      clocks: indices(tracks.length).map(() => clock),
      values,
    });
    this.cells += values.length;
  }
}
