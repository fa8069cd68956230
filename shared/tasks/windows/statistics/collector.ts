import type { Calendar } from "../../../series/calendar.ts";
import { distributionOf } from "./distribution.ts";
import type { Window } from "./series.ts";
import type { Activity } from "./watermark.ts";

/** One series' events in one window. */
interface Cell {
  readonly start: number;
  readonly end: number;
  newest: number;
  readonly values: number[];
}

/** What a cell takes in memory, or will once it is sketched, in numbers. */
const CELL_WEIGHT = 20;

/** Sorts events into windows. It holds their bare values, and sketches each window's in one go. */
export class Collector {
  /** About how many numbers it holds. */
  weight = 0;
  readonly #calendar: Calendar;
  /** By series number, then by start. */
  readonly #cells = new Map<number, Map<number, Cell>>();
  /** By series number. Events come mostly in order, so the next is likely to fall here too. */
  readonly #latest: (Cell | undefined)[] = [];

  constructor(calendar: Calendar) {
    this.#calendar = calendar;
  }

  /** Adds an event for each row whose value is not NaN. */
  add(series: Int32Array, times: Float64Array, values: Float64Array): void {
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const time = times[row];
      let cell = this.#latest[series[row]];
      if (!cell || time < cell.start || time >= cell.end) cell = this.#find(series[row], time);
      if (time > cell.newest) cell.newest = time;
      // Adding 0 turns -0 into 0, which would otherwise be the minimum or not by the order of the rows.
      cell.values.push(values[row] + 0);
    }
    this.weight += values.length;
  }

  #find(series: number, time: number): Cell {
    const [cells, start] = [this.#cells.get(series) ?? new Map<number, Cell>(), this.#calendar.startOf(time)];
    if (!cells.has(start)) this.weight += CELL_WEIGHT;
    const cell = cells.get(start) ?? { start, end: this.#calendar.endOf(time), newest: time, values: [] };
    this.#cells.set(series, cells.set(start, cell));
    this.#latest[series] = cell;
    return cell;
  }

  *activity(): Iterable<Activity> {
    for (const cells of this.#cells.values())
      for (const { start, newest, values } of cells.values()) yield { start, series: 1, events: values.length, newest };
  }

  /** The number and the windows of each series that has any. One at a time, so that they can be freed while young. */
  *windows(): Iterable<[number, Window[]]> {
    const sketch = ({ start, values }: Cell): Window => ({
      start,
      distribution: distributionOf(new Float64Array(values)),
    });
    for (const [series, cells] of this.#cells) yield [series, Array.from(cells.values(), sketch)];
  }
}
