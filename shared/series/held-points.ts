import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { indices } from "../math/statistics.ts";
import { Catalog } from "../read/points/catalog.ts";
import type { PointBatch, PointColumn } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";

/** Rows that all have a point, and come track by track. */
export interface PointRuns {
  /** Where each run starts, and then the number of rows. */
  readonly starts: readonly number[];
  /** One for each run. */
  readonly tracks: readonly number[];
  /** For each row; or with `sharesTimes`, those of every run. */
  readonly times: Float64Array;
  readonly sharesTimes: boolean;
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

/** What has been read and is not yet written out. */
export class HeldPoints {
  readonly catalog = new Catalog();
  readonly columns: Pick<PointColumn, "tracks" | "times" | "values">[] = [];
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
    if (columns.length >= LEAST_COLUMNS && columns.every((column) => isWholeStep(column, columns[0]))) {
      this.#addRows(columns);
      return;
    }
    let [readTracks, heldTracks]: (Int32Array | undefined)[] = [];
    let [readTimes, heldTimes]: (Float64Array | undefined)[] = [];
    for (const { tracks, times, values, isFull, runs: starts } of columns) {
      if (typeof times !== "number" && times !== readTimes) {
        readTimes = times;
        heldTimes = this.#workspace.copy(Float64Array, times);
      }
      const own = typeof times === "number" ? times : (heldTimes as Float64Array);
      const held = this.#workspace.copy(Float64Array, values);
      this.cells += values.length;
      if (typeof own !== "number" && starts && isFull) {
        const ofRuns = starts.slice(0, -1).map((row) => tracks[row]);
        this.runs.push({ starts, tracks: ofRuns, times: own, sharesTimes: false, values: held });
        continue;
      }
      if (tracks !== readTracks) {
        readTracks = tracks;
        heldTracks = this.#workspace.copy(Int32Array, tracks);
      }
      this.columns.push({ tracks: heldTracks as Int32Array, times: own, values: held });
    }
  }

  /** Where each row is a series, and each column one of its times. */
  #addRows(columns: readonly PointColumn[]): void {
    const [width, { tracks }] = [columns.length, columns[0]];
    const values = this.#workspace.take(Float64Array, width * tracks.length);
    for (let column = 0; column < width; column++) writeStrided(columns[column].values, values, column, width);
    this.runs.push({
      starts: indices(tracks.length + 1).map((row) => row * width),
      tracks: Array.from(tracks),
      times: new Float64Array(columns.map(({ times }) => times as number)),
      sharesTimes: true,
      values,
    });
    this.cells += values.length;
  }
}
