// Order statistics without a full sort. The values must not be NaN.

import { doublesFrom } from "./pooled.ts";
import { areWithin } from "./vectors.ts";

/** Reorders the first `count` values so that the one of this rank is in its place, and returns it (Hoare's selection). */
export function select(values: Float64Array, count: number, rank: number): number {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** As `quantile`, of the first `count` values, which it reorders. NaN if there are none. */
export function selectQuantile(values: Float64Array, count: number, share: number): number {
  if (count === 0) return Number.NaN;
  const rank = share * (count - 1);
  const whole = Math.floor(rank);
  const below = select(values, count, whole);
  if (rank === whole) return below;
  let above = values[whole + 1];
  for (let i = whole + 2; i < count; i++) if (values[i] < above) above = values[i];
  return below + (rank - whole) * (above - below);
}

/** Copies the rows' values at one position to `out`, leaving out NaN, and returns how many there are. */
export function knownAt(rows: readonly ArrayLike<number>[], position: number, out: Float64Array): number {
  let count = 0;
  for (let row = 0; row < rows.length; row++) {
    const value = rows[row][position];
    if (!Number.isNaN(value)) out[count++] = value;
  }
  return count;
}

/** A copy without NaN. */
export function withoutGaps(values: Float64Array | Float32Array): Float64Array {
  const known = doublesFrom(values);
  if (areWithin(known, Number.POSITIVE_INFINITY)) return known;
  let count = 0;
  for (let i = 0; i < known.length; i++) if (!Number.isNaN(known[i])) known[count++] = known[i];
  return known.subarray(0, count);
}
