import { isFlat } from "./gaps.ts";

export interface Correlation {
  /** Steps at which both series have a value. */
  readonly points: number;
  /** NaN if either series is flat over those steps. */
  readonly r: number;
}

/** Pearson's correlation of `a` with what `b` does `lag` steps later. */
export function pearson(a: Float64Array, b: Float64Array, lag = 0): Correlation {
  const from = Math.max(0, -lag);
  const to = Math.min(a.length, a.length - lag);
  let meanA = 0;
  let meanB = 0;
  let points = 0;
  let sumA = 0;
  let sumB = 0;
  for (let i = from; i < to; i++) {
    if (Number.isNaN(a[i] + b[i + lag])) continue;
    if (points++ === 0) {
      meanA = a[i];
      meanB = b[i + lag];
    }
    sumA += a[i] - meanA;
    sumB += b[i + lag] - meanB;
  }
  meanA += sumA / points;
  meanB += sumB / points;
  let squaresA = 0;
  let squaresB = 0;
  let products = 0;
  for (let i = from; i < to; i++) {
    const x = a[i] - meanA;
    const y = b[i + lag] - meanB;
    if (Number.isNaN(x + y)) continue;
    squaresA += x * x;
    squaresB += y * y;
    products += x * y;
  }
  if (isFlat(meanA, squaresA / points) || isFlat(meanB, squaresB / points)) return { points, r: Number.NaN };
  return { points, r: Math.max(-1, Math.min(1, products / Math.sqrt(squaresA) / Math.sqrt(squaresB))) };
}

/** The steps from the least value to the greatest, then the gaps. With it, ranking for any partner needs no sort. */
export function orderOf(values: Float64Array): Int32Array {
  // Sorting numbers and looking each one up is several times faster than sorting with a callback.
  const sorted = values.toSorted();
  const [order, taken] = [new Int32Array(values.length), new Int32Array(values.length)];
  let gap = values.length;
  for (let step = 0; step < values.length; step++) {
    if (Number.isNaN(values[step])) order[--gap] = step;
    else {
      const first = countBelow(sorted, values[step]);
      order[first + taken[first]++] = step;
    }
  }
  return order;
}

/** How many of the sorted values are less than `value`. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Ranks the values among the steps at which `partner` has one too. Ties share their mean rank. */
export function rank(values: Float64Array, order: Int32Array, partner: Float64Array, out: Float64Array): Float64Array {
  out.fill(Number.NaN);
  let below = 0;
  for (let first = 0; first < order.length && !Number.isNaN(values[order[first]]); ) {
    const value = values[order[first]];
    let end = first;
    let tied = 0;
    for (; end < order.length && values[order[end]] === value; end++) if (!Number.isNaN(partner[order[end]])) tied++;
    for (; first < end; first++) out[order[first]] = below + (tied + 1) / 2;
    below += tied;
  }
  return out;
}

/**
 * The correlation that the strongest of so many pairs of independent series reaches by chance, if it is taken between
 * their changes. Neighbouring changes of noise share a value, which widens the spread by half (Bartlett's formula).
 */
export function chanceLevel(tries: number, points: number): number {
  return Math.tanh(Math.sqrt((1.5 * 2 * Math.log(tries)) / points));
}
