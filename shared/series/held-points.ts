import { pairs } from "d3-array";
import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { areEqual } from "../math/vectors.ts";
import { Catalog } from "../read/points/catalog.ts";
import { type PointBatch, type PointColumn, timesOf } from "../read/points/points.ts";
import type { Reject } from "../read/points/rejects.ts";
import { type Points, slicePoints } from "./chunk.ts";
import { joinPieces } from "./track-set.ts";

type HeldColumn = Pick<PointColumn, "tracks" | "times" | "values">;

/** With fewer, rows make runs too short to be worth moving whole. */
const LEAST_COLUMNS = 32;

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
  readonly rejects: Reject[] = [];
  /** One for each row of each column, whether or not it has a point. */
  cells = 0;
  readonly #workspace: Workspace;
  /** By track: the points that came in long runs, which are moved whole. All others wait in their columns. */
  readonly #runs: Points[][] = [];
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
    const isWholeStep = ({ tracks, times, isFull }: PointColumn): boolean =>
      typeof times === "number" && tracks === columns[0].tracks && isFull;
    if (columns.length >= LEAST_COLUMNS && columns.every(isWholeStep)) this.#addRows(columns);
    else this.#addColumns(columns);
  }

  #addColumns(columns: readonly PointColumn[]): void {
    const copyTracks = forLatest((tracks: Int32Array) => this.#workspace.copy(Int32Array, tracks));
    const copyTimes = forLatest((times: Float64Array) => this.#workspace.copy(Float64Array, times));
    for (const { tracks, times, isFull, runs, ...column } of columns) {
      const values = this.#workspace.copy(Float64Array, column.values);
      if (typeof times === "number" || !runs || !isFull) {
        const own = typeof times === "number" ? times : copyTimes(times);
        this.#columns.push({ tracks: copyTracks(tracks), times: own, values });
        continue;
      }
      for (const [from, to] of pairs(runs)) {
        const clock = this.#clockOf(times.subarray(from, to));
        this.#runs[tracks[from]].push({ times: clock, values: values.subarray(from, to) });
      }
    }
  }

  /** Where each row is a series, and each column one of its times. */
  #addRows(columns: readonly PointColumn[]): void {
    const [width, { tracks }] = [columns.length, columns[0]];
    const values = this.#workspace.take(Float64Array, width * tracks.length);
    for (let column = 0; column < width; column++) writeStrided(columns[column].values, values, column, width);
    const clock = this.#clockOf(new Float64Array(columns.map(({ times }) => times as number)));
    for (const [row, track] of tracks.entries())
      this.#runs[track].push({ times: clock, values: values.subarray(row * width, (row + 1) * width) });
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
