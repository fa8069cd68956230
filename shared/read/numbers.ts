import type { Batch } from "./batch.ts";

const MISSING = /^(|-|na|n\/a|nan|null|none)$/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

/** NaN for a missing value, and Infinity for text that is no number. */
export function parseNumber(text: string): number {
  if (NUMBER.test(text)) return Number(text);
  return isMissing(text) ? Number.NaN : Number.POSITIVE_INFINITY;
}

/** A column's cells by `parseNumber`. */
export function readNumbers(batch: Batch, column: number): Float64Array {
  const values = batch.numbers(column);
  for (let row = 0; row < values.length; row++) {
    if (values[row] === Number.POSITIVE_INFINITY) values[row] = parseNumber(batch.cell(row, column).trim());
  }
  return values;
}
