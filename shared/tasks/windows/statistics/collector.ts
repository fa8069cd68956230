import type { Calendar } from "../../../series/calendar.ts";
import { distributionOf } from "./distribution.ts";
import type { Window } from "./series.ts";
import type { Activity } from "./watermark.ts";

/** A cell is one series' events in one window. It is known by the place of these four numbers in one array. */
const START = 0;
const END = 1;
const EVENTS = 2;
const NEWEST = 3;
const CELL = 4;
/** The first cell holds no instant, and stands for none. */
const NO_CELL = 0;

/** Sorts events into windows. It holds their bare values, and sketches each window's in one go. */
export class Collector {
  readonly #calendar: Calendar;
  #cells = new Float64Array(1024 * CELL);
  #cellsEnd = CELL;
  /** By series number, then by start. */
  readonly #cellsOf: Map<number, number>[] = [];
  /** By series number. Events come mostly in order, so the next is likely to fall here too. */
  readonly #latest: number[] = [];
  readonly #batches: { readonly places: Int32Array; readonly values: Float64Array }[] = [];
  #rows = 0;

  constructor(calendar: Calendar) {
    this.#calendar = calendar;
  }

  /** About how many numbers it holds, or will once the windows are sketched. */
  get weight(): number {
    return this.#rows + 5 * this.#cellsEnd;
  }

  /** Adds an event for each row whose value is not NaN. It keeps `values`. */
  add(series: Int32Array, times: Float64Array, values: Float64Array): void {
    const places = new Int32Array(values.length);
    const latest = this.#latest;
    let cells = this.#cells;
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const time = times[row];
      let cell = series[row] < latest.length ? latest[series[row]] : NO_CELL;
      if (time < cells[cell + START] || time >= cells[cell + END]) {
        cell = this.#find(series[row], time);
        cells = this.#cells;
      }
      cells[cell + EVENTS]++;
      if (time > cells[cell + NEWEST]) cells[cell + NEWEST] = time;
      places[row] = cell;
    }
    this.#batches.push({ places, values });
    this.#rows += values.length;
  }

  #find(series: number, time: number): number {
    while (this.#cellsOf.length <= series) {
      this.#cellsOf.push(new Map());
      this.#latest.push(NO_CELL);
    }
    const start = this.#calendar.startOf(time);
    let cell = this.#cellsOf[series].get(start);
    if (cell === undefined) {
      cell = this.#newCell();
      this.#cells[cell + START] = start;
      this.#cells[cell + END] = this.#calendar.endOf(time);
      this.#cells[cell + NEWEST] = time;
      this.#cellsOf[series].set(start, cell);
    }
    this.#latest[series] = cell;
    return cell;
  }

  #newCell(): number {
    if (this.#cellsEnd === this.#cells.length) {
      const full = this.#cells;
      this.#cells = new Float64Array(2 * full.length);
      this.#cells.set(full);
    }
    this.#cellsEnd += CELL;
    return this.#cellsEnd - CELL;
  }

  *activity(): Iterable<Activity> {
    const cells = this.#cells;
    for (let cell = CELL; cell < this.#cellsEnd; cell += CELL) {
      yield { start: cells[cell + START], series: 1, events: cells[cell + EVENTS], newest: cells[cell + NEWEST] };
    }
  }

  /** The number and the windows of each series that has any. One at a time, so that they can be freed while young. */
  *windows(): Iterable<[number, Window[]]> {
    const next = new Int32Array(this.#cellsEnd);
    let size = 0;
    for (let cell = CELL; cell < this.#cellsEnd; cell += CELL) {
      next[cell] = size;
      size += this.#cells[cell + EVENTS];
    }
    const sorted = new Float64Array(size);
    for (const { places, values } of this.#batches) scatter(places, values, next, sorted);
    for (const [series, cells] of this.#cellsOf.entries()) {
      const windows: Window[] = [];
      for (const [start, cell] of cells) {
        const values = sorted.subarray(next[cell] - this.#cells[cell + EVENTS], next[cell]);
        windows.push({ start, distribution: distributionOf(values) });
      }
      if (windows.length > 0) yield [series, windows];
    }
  }
}

function scatter(places: Int32Array, values: Float64Array, next: Int32Array, sorted: Float64Array): void {
  // Adding 0 turns -0 into 0, which would otherwise be the minimum or not by the order of the rows.
  for (let i = 0; i < places.length; i++) if (places[i] !== NO_CELL) sorted[next[places[i]]++] = values[i] + 0;
}
