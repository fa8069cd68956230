import { isMissing, isNumberLike, parseNumber } from "../cells/numbers.ts";
import { wordsOf } from "../table/names.ts";
import type { Column } from "../table/profile.ts";
import type { Sampled } from "../table/sample.ts";

/** A number for each sampled row. Rows with one number belong together. */
export interface Partition {
  readonly codes: Int32Array;
  readonly count: number;
}

/** What the sample shows of one column. Its partition is by cell. */
export interface Facts extends Column, Partition {
  readonly position: number;
  /** Its name in lower case, with a space between words. */
  readonly words: string;
  /** The distinct cells, by code. */
  readonly texts: readonly string[];
  /** By row; NaN where there is none. Empty unless it is a column of numbers. */
  readonly numbers: Float64Array;
  /** Whether it has numbers, all of them whole and not negative. */
  readonly isWhole: boolean;
}

export function partitionBy(cells: ArrayLike<string | number>): Partition {
  const known = new Map<string | number, number>();
  const codes = new Int32Array(cells.length);
  for (let row = 0; row < cells.length; row++)
    codes[row] = known.get(cells[row]) ?? known.set(cells[row], known.size).size - 1;
  return { codes, count: known.size };
}

/** Rows belong together where they do in both. */
export function crossed(a: Partition, b: Partition): Partition {
  if (a.count === 1 || b.count === 1) return a.count === 1 ? b : a;
  return partitionBy(Float64Array.from(a.codes, (code, row) => code * b.count + b.codes[row]));
}

export function factsOf({ columns, sample }: Sampled, position: number): Facts {
  const [column, cells] = [columns[position], sample[position]];
  const { codes, count } = partitionBy(cells);
  const texts = [...new Set(cells)];
  const distinct = column.kind === "number" ? texts.map((text) => parseNumber(text, column.numberStyle)) : [];
  const finite = distinct.map((number) => (Number.isFinite(number) ? number : Number.NaN));
  const numbers = new Float64Array(finite.length > 0 ? codes : []).map((code) => finite[code]);
  const isWhole = finite.some(Number.isFinite) && !finite.some((number) => number < 0 || number % 1 > 0);
  // The sample reaches further than the rows that gave the column its kind.
  const kind =
    column.kind === "empty" && texts.some((text) => !isMissing(text) && !isNumberLike(text)) ? "text" : column.kind;
  return { ...column, kind, position, words: wordsOf(column.name), codes, count, texts, numbers, isWhole };
}

/** Of its rows, from 0 to 1. */
export function shareOf({ codes, texts }: Facts, test: (text: string) => boolean): number {
  const passes = texts.map(test);
  return codes.reduce((total, code) => total + Number(passes[code]), 0) / (codes.length || 1);
}

/** Whether a column is the same in rows that belong together, but for a slip in a hundred. */
export function follows(column: Partition, rows: Partition): boolean {
  return crossed(rows, column).count <= 1.01 * rows.count;
}
