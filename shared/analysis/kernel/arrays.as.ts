// Arrays in the kernel's heap, and their order statistics. All are freed at once, before the next series.

import { Doubles } from "../../math/kernel/basics.as";

export { Doubles, Integers, sortColumns } from "../../math/kernel/basics.as";

export function clear(): void {
  heap.reset();
}

export function allocate(bytes: i32): usize {
  return __new(bytes, 0);
}

/** An array with anything in it. */
export function doubles(length: i32): Doubles {
  return changetype<Doubles>(allocate(length << 3));
}

export function filled(length: i32, value: f64): Doubles {
  return doubles(length).fill(value);
}

/** As `min` and `max`, in one instruction. They keep `a` if either is NaN. */
export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function medianOfThree(a: f64, b: f64, c: f64): f64 {
  return greater(lesser(a, b), lesser(greater(a, b), c));
}

/** What two estimates agree on: the one nearer to 0, or 0 if their signs differ. */
export function agreed(a: f64, b: f64): f64 {
  return medianOfThree(a, b, 0);
}

export function lowestOf(values: Doubles): f64 {
  let lowest = Infinity;
  for (let i = 0; i < values.length; i++) lowest = lesser(lowest, values[i]);
  return lowest;
}

export function highestOf(values: Doubles): f64 {
  let highest = -Infinity;
  for (let i = 0; i < values.length; i++) highest = greater(highest, values[i]);
  return highest;
}

export const MOST_SORTED = 63;

/** Room for a few values in ascending order. Every function below overwrites it. */
export const SORTED = changetype<Doubles>(memory.data(8 * MOST_SORTED, 8));

/** Adds a value to the `count` in `SORTED`, unless it is NaN, and returns their new count. It has no branch on the order. */
export function insert(value: f64, count: i32): i32 {
  if (isNaN(value)) return count;
  let above = Infinity;
  for (let at = count; at > 0; at--) {
    const below = SORTED[at - 1];
    SORTED[at] = lesser(above, greater(below, value));
    above = below;
  }
  SORTED[0] = lesser(above, value);
  return count + 1;
}

function quantileOfSorted(count: i32, share: f64): f64 {
  if (count == 0) return NaN;
  const rank = share * (count - 1);
  const whole = i32(rank);
  return rank == whole ? SORTED[whole] : SORTED[whole] + (rank - whole) * (SORTED[whole + 1] - SORTED[whole]);
}

/** Of at most `most` evenly spaced values from `from` up to `to`, leaving out NaN. NaN if there are none. */
export function quantile(values: Doubles, from: i32, to: i32, share: f64, most: i32 = MOST_SORTED): f64 {
  const taken = min(to - from, most);
  const stride = f64(to - from) / taken;
  let count = 0;
  for (let i = 0; i < taken; i++) count = insert(values[from + i32((i + 0.5) * stride)], count);
  return quantileOfSorted(count, share);
}

export function median(values: Doubles, from: i32, to: i32, most: i32 = MOST_SORTED): f64 {
  return quantile(values, from, to, 0.5, most);
}

function runAt(values: Doubles, at: i32): f64 {
  return medianOfThree(values[at], values[at + 1], values[at + 2]);
}

/** Tukey's ninther: the median of three medians of three. Runs that are unevenly spaced fall in step with no job. */
function ninther(values: Doubles, from: i32, to: i32): f64 {
  const between = from + i32(ceil(0.45 * (to - from - 3)));
  return medianOfThree(runAt(values, from), runAt(values, between), runAt(values, to - 3));
}

/** From 9 or 27 of the values, where there are so many, and otherwise exact. None may be NaN. */
export function roughMedian(values: Doubles, from: i32, to: i32): f64 {
  const count = to - from;
  if (count < 9) return count == 1 ? values[from] : median(values, from, to);
  if (count < 27) return ninther(values, from, to);
  const second = from + count / 3;
  const third = to - count / 3;
  const margin = (count - 27) / 12;
  return medianOfThree(
    ninther(values, from, second - margin),
    ninther(values, second, third - margin),
    ninther(values, third, to),
  );
}

/** The 80th percentile of the size of a standard normal value. */
const NORMAL_P80 = 1.28;
const SAMPLED = 31;

/** A first guess at the standard deviation of values around 0, from a few of them. 0 if most are 0. */
export function roughDeviation(values: Doubles): f64 {
  const length = values.length;
  let count = 0;
  // The golden ratio's stride, 633 in 1,024, falls in step with no rhythm.
  for (let i = 0; i < min(length, SAMPLED); i++)
    count = insert(abs(values[length < SAMPLED ? i : i32(((i * 633) & 1023) * (f64(length) / 1024))]), count);
  return quantileOfSorted(count, 0.8) / NORMAL_P80;
}

/** The standard deviation of values around 0, with none counting for more than three (a one-step Huber estimate). */
export function robustDeviation(values: Doubles): f64 {
  const limit = 3 * roughDeviation(values);
  let total: f64 = 0;
  for (let i = 0; i < values.length; i++) total += lesser(values[i] * values[i], limit * limit);
  return sqrt(total / values.length);
}
