/** What one column held over one entity's rows. Tallies merge in any order. */
export interface Tally {
  /** The one text seen; null once two differ. */
  text?: string | null;
  count: number;
  sum: number;
  min: number;
  max: number;
}

export type Attributes = Readonly<Record<string, string>>;

/** Stands for a text column that is not the same on all of a series' rows. */
export const VARIES = "(varies)";

export function emptyTally(): Tally {
  return { text: undefined, count: 0, sum: 0, min: 0, max: 0 };
}

export function tallyText(tally: Tally, text: string | null): void {
  if (text !== "" && tally.text !== text) tally.text = tally.text === undefined ? text : null;
}

export function tallyNumber(tally: Tally, value: number): void {
  if (tally.count === 0 || value < tally.min) tally.min = value;
  if (tally.count === 0 || value > tally.max) tally.max = value;
  tally.count++;
  tally.sum += value;
}

export function mergeTally(into: Tally, other: Tally): void {
  if (other.text !== undefined) tallyText(into, other.text);
  if (other.count === 0) return;
  into.min = into.count === 0 ? other.min : Math.min(into.min, other.min);
  into.max = into.count === 0 ? other.max : Math.max(into.max, other.max);
  into.count += other.count;
  into.sum += other.sum;
}

/** A constant column gives its value, and a varying number its mean. */
export function attributesOf(tallies: ReadonlyMap<string, Tally>): Attributes {
  const entries = [...tallies].flatMap(([name, { text, count, sum, min, max }]): [string, string][] => {
    if (count === 0) return text === undefined ? [] : [[name, text ?? VARIES]];
    const number = String(min === max ? min : Number((sum / count).toPrecision(9)));
    return [[name, text === undefined || text === number ? number : VARIES]];
  });
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}
