import type { Calendar } from "../series/calendar.ts";
import { distributionOf } from "./distribution.ts";
import type { Window } from "./series.ts";
import type { Activity } from "./watermark.ts";

/** One series' events in one window. */
interface Cell {
  readonly number: number;
  readonly start: number;
  readonly end: number;
  events: number;
  newest: number;
}

/** Sorts events into windows. It holds their bare values, and sketches each window's in one go. */
export class Collector {
  readonly #calendar: Calendar;
  readonly #cells: Cell[] = [];
  /** By series number, then by start. */
  readonly #cellsOf: Map<number, Cell>[] = [];
  /** By series number. Events come mostly in order, so the next is likely to fall here too. */
  readonly #latest: (Cell | undefined)[] = [];
  readonly #batches: { readonly cells: Int32Array; readonly values: Float64Array }[] = [];
  #size = 0;

  constructor(calendar: Calendar) {
    this.#calendar = calendar;
  }

  /** About how many numbers it holds, or will once the windows are sketched. */
  get weight(): number {
    return this.#size + 20 * this.#cells.length;
  }

  /** Adds an event for each row whose value is not NaN. */
  add(series: Int32Array, times: Float64Array, values: Float64Array): void {
    const cells = new Int32Array(values.length);
    const kept = new Float64Array(values.length);
    let count = 0;
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const time = times[row];
      let cell = this.#latest[series[row]];
      if (cell === undefined || time < cell.start || time >= cell.end) cell = this.#find(series[row], time);
      cell.events++;
      if (time > cell.newest) cell.newest = time;
      cells[count] = cell.number;
      // Adding 0 turns -0 into 0, which would otherwise be the minimum or not by the order of the rows.
      kept[count++] = values[row] + 0;
    }
    this.#batches.push({ cells: cells.subarray(0, count), values: kept });
    this.#size += count;
  }

  #find(series: number, time: number): Cell {
    while (this.#cellsOf.length <= series) {
      this.#cellsOf.push(new Map());
      this.#latest.push(undefined);
    }
    const start = this.#calendar.startOf(time);
    let cell = this.#cellsOf[series].get(start);
    if (!cell) {
      cell = { number: this.#cells.length, start, end: this.#calendar.endOf(time), events: 0, newest: time };
      this.#cells.push(cell);
      this.#cellsOf[series].set(start, cell);
    }
    this.#latest[series] = cell;
    return cell;
  }

  activity(): readonly Activity[] {
    return this.#cells;
  }

  /** The number and the windows of each series that has any. One at a time, so that they can be freed while young. */
  *windows(): Iterable<[number, Window[]]> {
    const next = new Int32Array(this.#cells.length);
    for (let i = 1; i < next.length; i++) next[i] = next[i - 1] + this.#cells[i - 1].events;
    const sorted = new Float64Array(this.#size);
    for (const { cells, values } of this.#batches) scatter(cells, values, next, sorted);
    for (const [series, cells] of this.#cellsOf.entries()) {
      const windows: Window[] = [];
      for (const { number, start, events } of cells.values()) {
        windows.push({ start, distribution: distributionOf(sorted.subarray(next[number] - events, next[number])) });
      }
      if (windows.length > 0) yield [series, windows];
    }
  }
}

function scatter(cells: Int32Array, values: Float64Array, next: Int32Array, sorted: Float64Array): void {
  for (let i = 0; i < cells.length; i++) sorted[next[cells[i]]++] = values[i];
}
