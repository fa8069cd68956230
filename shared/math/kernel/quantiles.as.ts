// Quantiles of each column of a table of doubles, whose rows have an even length.

import { Doubles, sortColumns } from "./basics.as";

export let table!: Doubles;
/** For each column. */
export let counts!: Doubles;
export let quantiles!: Doubles;

/** Sorts each column with NaN at its end, as infinity, and counts its other values. */
export function sortKnown(rows: i32, width: i32): void {
  for (let row = 0, at = 0; row < rows; row++)
    for (let column = 0; column < width; column++, at++) {
      if (isNaN(table[at])) table[at] = Infinity;
      else counts[column] += 1;
    }
  sortColumns(table, rows, width);
}

/** As numpy takes them, or NaN for a column without a value. */
export function takeQuantiles(width: i32, share: f64): void {
  for (let column = 0; column < width; column++) {
    const rank = share * max(0, counts[column] - 1);
    const at = i32(rank) * width + column;
    const step = rank > floor(rank) ? (rank - floor(rank)) * (table[at + width] - table[at]) : 0;
    quantiles[column] = counts[column] > 0 ? table[at] + step : NaN;
  }
}
