/**
 * What one column held over one entity's rows: nothing, one text however often, a single number, or a mixture. A table
 * has a tally for every cell, so the simple kinds are not objects. Tallies merge in any order.
 */
export type Tally = null | string | number | Mixture;

interface Mixture {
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

/** Both as one, which may be `into` changed in place. */
export function mergeTally(into: Tally, other: Tally): Tally {
  if (other === null || other === "") return into;
  if (into === null) return typeof other === "object" ? { ...other } : other;
  if (typeof into === "string" && into === other) return into;
  const all = typeof into === "object" ? into : add({ text: undefined, count: 0, sum: 0, min: 0, max: 0 }, into);
  return add(all, other);
}

function add(into: Mixture, other: NonNullable<Tally>): Mixture {
  if (typeof other === "number") return addNumbers(into, 1, other, other, other);
  const text = typeof other === "string" ? other : other.text;
  if (text !== undefined && into.text !== text) into.text = into.text === undefined ? text : null;
  if (typeof other === "string" || other.count === 0) return into;
  return addNumbers(into, other.count, other.sum, other.min, other.max);
}

function addNumbers(into: Mixture, count: number, sum: number, min: number, max: number): Mixture {
  if (into.count === 0 || min < into.min) into.min = min;
  if (into.count === 0 || max > into.max) into.max = max;
  into.count += count;
  into.sum += sum;
  return into;
}

/** A constant column gives its value, and a varying number its mean. */
export function attributeOf(tally: NonNullable<Tally>): string {
  if (typeof tally !== "object") return String(tally);
  const { text, count, sum, min, max } = tally;
  if (count === 0) return text ?? VARIES;
  const number = String(min === max ? min : Number((sum / count).toPrecision(9)));
  return text === undefined || text === number ? number : VARIES;
}
