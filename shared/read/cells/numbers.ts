import { areWithin } from "../../math/vectors.ts";
import { type Batch, type Mark, perDistinctText } from "./batch.ts";
import { terseNumber, type Unit, unitOf } from "./units.ts";

/** How a column writes its numbers. */
export interface NumberStyle {
  /** Absent where the file showed none. A point is then taken as one, and a comma is not guessed at. */
  readonly mark?: Mark;
  /** The base of its cells' units. A cell may have no unit, but not one of another family. */
  readonly unit: string;
  /** Whether it has sizes such as 5.8G, or processor time such as 250m. */
  readonly isTerse?: boolean;
}

export const PLAIN: NumberStyle = { unit: "" };

const MISSING =
  /^([-–—.*?]*|-?nan|na|n[/.][ad]\.?|#n\/a|#nv|<na>|nat|\(?(null|none|blank)\)?|<?nil>?|\\n|undefined|missing|no data|no value|k\.a\.)$/i;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const SHOWN =
  /^(?<before>[+-]?) ?(?<currency>[A-Z]{0,2}\p{Sc}|(?:USD|EUR|GBP|CHF|JPY|CNY) )? ?(?<after>[+-]?)(?<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?<exponent>[eE][+-]?\d+)?(?<trailing>-?)(?<gap> ?)(?<unit>\D.*)?$/u;
/** Of `16MiB / 2GiB`, the first is what is used, or came in. */
const SECOND_SIZE = /(?<=B) \/ [\d.]+\w*B$/;
const LONGEST_SHOWN = 64;
/** Groups of three, or in India of two and then three. */
const DIGITS: Record<Mark, RegExp> = {
  ".": /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(\2\d{3})*)(,\d+)?$/,
};

export function isMissing(text: string): boolean {
  return MISSING.test(text.trim());
}

/** A number taken apart, before it is known which mark is the decimal one. */
export interface Shown extends Unit {
  readonly sign: number;
  readonly digits: string;
  readonly exponent: string;
}

export function dissect(cell: string): Shown | undefined {
  if (cell.length > LONGEST_SHOWN) return undefined;
  const text = /[^ -~]/.test(cell) ? inAscii(cell) : cell.trim().replace(SECOND_SIZE, "");
  const isBracketed = text.startsWith("(") && text.endsWith(")");
  const parts = SHOWN.exec(isBracketed ? text.slice(1, -1) : text)?.groups;
  if (!parts || (parts.currency && parts.unit)) return undefined;
  const signs = `${isBracketed ? "-" : ""}${parts.before}${parts.after}${parts.trailing}`;
  const unit = parts.unit
    ? unitOf(parts.unit, parts.gap !== "", /[.,]/.test(parts.digits))
    : { base: parts.currency?.trim() ?? "", scale: 1 };
  if (!unit || signs.length > 1) return undefined;
  const { base, scale } = unit;
  return { base, scale, sign: signs === "-" ? -1 : 1, digits: parts.digits, exponent: parts.exponent ?? "" };
}

function inAscii(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/’/g, "'")
    .replace(/\s/g, " ")
    .trim();
}

/** NaN if its digits cannot be read with this decimal mark. */
export function valueWith({ sign, digits, exponent, scale }: Shown, mark: Mark): number {
  if (!DIGITS[mark].test(digits)) return Number.NaN;
  const plain = mark === "." ? digits.replace(/[,' ]/g, "") : digits.replace(/[.' ]/g, "").replace(",", ".");
  const value = sign * Number(plain + exponent);
  return scale === 1 ? value : Number((value * scale).toPrecision(15));
}

/** NaN for a missing value, and Infinity for text that is no number. */
export function parseNumber(text: string, { mark, unit, isTerse }: NumberStyle = PLAIN): number {
  if (mark !== "," && NUMBER.test(text)) return Number(text);
  if (isTerse) return terseNumber(text) ?? parseNumber(text, { mark, unit });
  // In a column of 26.5C, 26C is no code.
  const shown = dissect(text) ?? (text.endsWith(unit) && unit ? dissect(text.slice(0, -unit.length)) : undefined);
  if (!shown) return isMissing(text) ? Number.NaN : Number.POSITIVE_INFINITY;
  const fits = (shown.base === unit || shown.base === "") && (mark !== undefined || !shown.digits.includes(","));
  const value = fits ? valueWith(shown, mark ?? ".") : Number.NaN;
  return Number.isNaN(value) ? Number.POSITIVE_INFINITY : value;
}

/** Whether some style reads it as a number. */
export function isNumberLike(text: string): boolean {
  if (NUMBER.test(text)) return true;
  const shown = dissect(text);
  return shown !== undefined && (DIGITS["."].test(shown.digits) || DIGITS[","].test(shown.digits));
}

/** Reads a column's cells by `parseNumber`. */
export function numberReader(column: number, style: NumberStyle = PLAIN): (batch: Batch) => Float64Array {
  const parse = (text: string): number => parseNumber(text, style);
  const parseAll = perDistinctText(Float64Array, parse);
  return (batch) => {
    const values = batch.numbers(column, style.mark);
    const first = areWithin(values, Number.MAX_VALUE) ? -1 : values.indexOf(Number.POSITIVE_INFINITY);
    // Where most cells have a unit, each distinct one is taken apart only once.
    const parsed = first >= 0 && (style.unit || style.isTerse) ? parseAll(batch.texts(column)) : undefined;
    for (let row = first; row >= 0; row = values.indexOf(Number.POSITIVE_INFINITY, row + 1))
      values[row] = parsed?.[row] ?? parse(batch.cell(row, column));
    return values;
  };
}
