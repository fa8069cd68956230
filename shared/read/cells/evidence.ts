import { DAY } from "../../core/duration.ts";
import { DATE_ORDERS, type DateOrder } from "../../core/settings/reading.ts";
import { type Batch, type Mark, perDistinctText } from "./batch.ts";
import { readWritten } from "./dates.ts";
import { dissect, valueWith } from "./numbers.ts";

/** A cell that can be read in two ways. */
export interface Ambiguity {
  readonly text: string;
  readonly line: number;
}

/** A few decisive cells outvote a mistyped one. */
const ENOUGH_VOTES = 9;

/** What a column's numbers show about their decimal mark: `1,5` and `1,234.5` settle it, and `1,234` does not. */
export class MarkEvidence {
  readonly #votes = { ".": 0, ",": 0 };
  mark: Mark | undefined;
  /** The first cell that either mark reads, and how many there are. */
  ambiguity: Ambiguity | undefined;
  ambiguous = 0;
  /** Whether some number other than 0 has no mark at all. */
  hasWhole = false;

  add(batch: Batch, column: number): void {
    const votes = this.#votes;
    const [byPoint, byComma] = [batch.numbers(column, "."), batch.numbers(column, ",")];
    for (let row = 0; row < batch.rows && votes["."] + votes[","] < ENOUGH_VOTES; row++) {
      let [point, comma] = [byPoint[row], byComma[row]];
      if (Number.isNaN(point) || batch.faults.has(row)) continue;
      if (point === Number.POSITIVE_INFINITY && comma === point) {
        const shown = dissect(batch.cell(row, column));
        if (shown) [point, comma] = [valueWith(shown, "."), valueWith(shown, ",")];
      }
      if (Number.isFinite(point) !== Number.isFinite(comma)) votes[Number.isFinite(point) ? "." : ","]++;
      else if (!Number.isFinite(point)) continue;
      else if (point === comma) this.hasWhole ||= point !== 0;
      else if (this.ambiguous++ === 0) this.ambiguity = { text: batch.cell(row, column), line: batch.line(row) };
    }
    this.mark = likelierMark(votes["."], votes[","]);
  }
}

export const likelierMark = (points: number, commas: number): Mark | undefined =>
  points + commas === 0 ? undefined : commas > points ? "," : ".";

/** The orders in which a text is a date, and whether they differ on which. Only 24-03-11 may start with its year. */
export function readingsOf(text: string): { orders: DateOrder[]; differ: boolean } {
  const tried = /^\d\d-\d\d-\d\d(?!\d)/.test(text) ? DATE_ORDERS : DATE_ORDERS.filter((order) => order !== "ymd");
  const dates = tried.map((order) => readWritten(text, order)?.date);
  return { orders: tried.filter((_, i) => dates[i] !== undefined), differ: new Set(dates).size > 1 };
}

const MOST_MONTHS = 3000;

/** What a column's dates show about the order of day and month: 13/01/2020 settles it, and 01/02/2020 does not. */
export class OrderEvidence {
  readonly #texts = new Set<string>();
  /** One text of each day, by its date. */
  readonly #days = new Map<string, string>();
  possible: readonly DateOrder[] = DATE_ORDERS;
  ambiguity: Ambiguity | undefined;

  get order(): DateOrder | undefined {
    return this.possible.length === 1 ? this.possible[0] : undefined;
  }

  #datesIn(order: DateOrder): number[] {
    return [...new Set([...this.#days.values()].flatMap((text) => readWritten(text, order)?.date ?? []))];
  }

  /** The order in which every date is the first of a month. Over a year or more, that is no chance. */
  get monthly(): DateOrder | undefined {
    return (this.order ? [] : this.possible).find((order) => {
      const dates = this.#datesIn(order).map((date) => new Date(date));
      const years = new Set(dates.map((date) => date.getUTCFullYear()));
      const isLong = dates.length >= 12 || (dates.length > years.size && years.size > 1);
      const areFirsts = dates.every((date) => date.getUTCDate() === 1);
      return isLong && areFirsts && ![...this.#texts].some((text) => readWritten(text, order)?.clock);
    });
  }

  /** The order in which a log with times of day runs on from each day to the next, where another leaps by months. */
  get daily(): DateOrder | undefined {
    const isLog = !this.order && this.#texts.size > 1.5 * this.#days.size;
    return (isLog ? this.possible : []).find((order) => {
      const dates = this.#datesIn(order);
      return dates.length > 1 && Math.max(...dates) - Math.min(...dates) === (dates.length - 1) * DAY;
    });
  }

  /** Takes in a text that is new, and gives 1 if the orders differ on it. */
  readonly #weigh = perDistinctText(Int32Array, (text) => {
    if (this.order) return 0;
    if (this.#texts.size < MOST_MONTHS) this.#texts.add(text);
    if (this.#days.size < MOST_MONTHS) this.#days.set(text.replace(/\d+:\d.*/, ""), text);
    const { orders, differ } = readingsOf(text);
    const left = this.possible.filter((order) => orders.includes(order));
    if (left.length > 0) this.possible = left;
    return Number(differ);
  });

  add(batch: Batch, column: number): void {
    const row = this.#weigh(batch.texts(column)).indexOf(1);
    if (row >= 0) this.ambiguity ??= { text: batch.cell(row, column), line: batch.line(row) };
  }
}
