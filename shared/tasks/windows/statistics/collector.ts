import type { Calendar } from "../../../series/calendar.ts";

/** One series' events in one window. */
interface Cell {
  readonly start: number;
  readonly end: number;
  newest: number;
  readonly values: number[];
}

/** What a cell takes in memory, or will once it is sketched, in numbers. */
const CELL_WEIGHT = 20;

/** Sorts events into windows. It holds their bare values, so that each window's can be sketched in one go. */
export class Collector {
  /** About how many numbers it holds. */
  weight = 0;
  /** By series number, then by start. */
  readonly cells = new Map<number, Map<number, Cell>>();
  /** By series number. Events come mostly in order, so the next is likely to fall here too. */
  readonly #latest: (Cell | undefined)[] = [];

  /** Adds an event for each row whose value is not NaN. */
  add(series: Int32Array, times: Float64Array, values: Float64Array, calendar: Calendar): void {
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const time = times[row];
      let cell = this.#latest[series[row]];
      if (!cell || time < cell.start || time >= cell.end) cell = this.#find(series[row], time, calendar);
      if (time > cell.newest) cell.newest = time;
      // Adding 0 turns -0 into 0, which would otherwise be the minimum or not by the order of the rows.
      cell.values.push(values[row] + 0);
    }
    this.weight += values.length;
  }

  #find(series: number, time: number, calendar: Calendar): Cell {
    const [cells, start] = [this.cells.get(series) ?? new Map<number, Cell>(), calendar.startOf(time)];
    if (!cells.has(start)) this.weight += CELL_WEIGHT;
    const cell = cells.get(start) ?? { start, end: calendar.endOf(time), newest: time, values: [] };
    this.cells.set(series, cells.set(start, cell));
    this.#latest[series] = cell;
    return cell;
  }
}
