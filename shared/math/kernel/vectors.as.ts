// Loops over one array of doubles, two or four values at a time. The caller copies the array in.

import { total } from "./basics.as";

/** Adds two lanes that hold whole numbers. */
function countOf(lanes: v128): f64 {
  return <f64>(i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 2));
}

function addTo(sum: usize, value: f64): void {
  f64.store(sum, f64.load(sum) + value);
}

/** Updates the least value, the greatest and the sum, which lie at `running`. The extremes pass over NaN. */
export function scan(values: usize, count: usize, running: usize): void {
  let least = v128.load64_splat(running);
  let least2 = least;
  let most = v128.load64_splat(running, 8);
  let most2 = most;
  let sum = f64x2.splat(0);
  let sum2 = sum;
  let at = values;
  const end = values + (count << 3);
  for (; at + 32 <= end; at += 32) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    least = f64x2.pmin(least, first);
    least2 = f64x2.pmin(least2, second);
    most = f64x2.pmax(most, first);
    most2 = f64x2.pmax(most2, second);
    sum = f64x2.add(sum, first);
    sum2 = f64x2.add(sum2, second);
  }
  least = f64x2.pmin(least, least2);
  most = f64x2.pmax(most, most2);
  let all = total(f64x2.add(sum, sum2));
  for (; at < end; at += 8) {
    least = f64x2.pmin(least, v128.load64_splat(at));
    most = f64x2.pmax(most, v128.load64_splat(at));
    all += f64.load(at);
  }
  f64.store(running, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  f64.store(running, max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)), 8);
  addTo(running + 16, all);
}

/** The sum of the squared offsets from `centre`. */
export function squaresAbout(values: usize, count: usize, centre: f64): f64 {
  const centres = f64x2.splat(centre);
  let sum = f64x2.splat(0);
  let sum2 = sum;
  let at = values;
  const end = values + (count << 3);
  for (; at + 32 <= end; at += 32) {
    const first = f64x2.sub(v128.load(at), centres);
    const second = f64x2.sub(v128.load(at, 16), centres);
    sum = f64x2.add(sum, f64x2.mul(first, first));
    sum2 = f64x2.add(sum2, f64x2.mul(second, second));
  }
  let all = total(f64x2.add(sum, sum2));
  for (; at < end; at += 8) all += (f64.load(at) - centre) * (f64.load(at) - centre);
  return all;
}

/**
 * Of the offsets from `centre` that are not NaN, adds to four sums at `running`: their number, themselves, their squares
 * and their sizes. It writes one value past the last.
 */
export function sumKnown(values: usize, count: usize, centre: f64, running: usize): void {
  f64.store(values + (count << 3), NaN);
  let known = i64x2.splat(0);
  let sum = f64x2.splat(0);
  let squares = sum;
  let sizes = sum;
  for (let at = values, end = values + (count << 3); at < end; at += 16) {
    const offsets = f64x2.sub(v128.load(at), f64x2.splat(centre));
    const isKnown = f64x2.eq(offsets, offsets);
    const own = v128.and(offsets, isKnown);
    known = i64x2.sub(known, isKnown);
    sum = f64x2.add(sum, own);
    squares = f64x2.add(squares, f64x2.mul(own, own));
    sizes = f64x2.add(sizes, f64x2.abs(own));
  }
  addTo(running, countOf(known));
  addTo(running + 8, total(sum));
  addTo(running + 16, total(squares));
  addTo(running + 24, total(sizes));
}

/**
 * Where both arrays have a value, takes their offsets x and y from two centres, and adds to six sums at `running`: their
 * number, x, y, xy, x² and y². It writes one value past the last.
 */
export function sumPairs(a: usize, b: usize, count: usize, centreA: f64, centreB: f64, running: usize): void {
  f64.store(a + (count << 3), NaN);
  let known = i64x2.splat(0);
  let sumX = f64x2.splat(0);
  let sumY = sumX;
  let sumXY = sumX;
  let sumXX = sumX;
  let sumYY = sumX;
  for (let at: usize = 0; at < count << 3; at += 16) {
    const one = f64x2.sub(v128.load(a + at), f64x2.splat(centreA));
    const other = f64x2.sub(v128.load(b + at), f64x2.splat(centreB));
    const isKnown = v128.and(f64x2.eq(one, one), f64x2.eq(other, other));
    const x = v128.and(one, isKnown);
    const y = v128.and(other, isKnown);
    known = i64x2.sub(known, isKnown);
    sumX = f64x2.add(sumX, x);
    sumY = f64x2.add(sumY, y);
    sumXY = f64x2.add(sumXY, f64x2.mul(x, y));
    sumXX = f64x2.add(sumXX, f64x2.mul(x, x));
    sumYY = f64x2.add(sumYY, f64x2.mul(y, y));
  }
  addTo(running, countOf(known));
  addTo(running + 8, total(sumX));
  addTo(running + 16, total(sumY));
  addTo(running + 24, total(sumXY));
  addTo(running + 32, total(sumXX));
  addTo(running + 40, total(sumYY));
}

/** In place, each value less `centre` and times `factor`. It may write one value past the last. */
export function rescale(values: usize, count: usize, centre: f64, factor: f64): void {
  for (let at = values, end = values + (count << 3); at < end; at += 16) {
    v128.store(at, f64x2.mul(f64x2.sub(v128.load(at), f64x2.splat(centre)), f64x2.splat(factor)));
  }
}

/** Like `narrow`, for each value less its centre, times `factor`, rounded to a whole number and times `unit`. */
export function roundOffsets(
  values: usize,
  centres: usize,
  count: usize,
  factor: f64,
  unit: f64,
  limit: f64,
  out: usize,
): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const offsets = f64x2.mul(f64x2.sub(v128.load(values + at), v128.load(centres + at)), f64x2.splat(factor));
    v128.store(values + at, f64x2.mul(f64x2.floor(f64x2.add(offsets, f64x2.splat(0.5))), f64x2.splat(unit)));
  }
  narrow(values, count, limit, out);
}

/** Writes the values as floats, none farther from 0 than `limit`. NaN stays NaN. */
export function narrow(values: usize, count: usize, limit: f64, out: usize): void {
  for (let i: usize = 0; i < count; i += 2) {
    const within = f64x2.pmax(f64x2.pmin(v128.load(values + (i << 3)), f64x2.splat(limit)), f64x2.splat(-limit));
    v128.store64_lane(out + (i << 2), f32x4.demote_f64x2_zero(within), 0);
  }
}

export function areEqual(a: usize, b: usize, count: usize): bool {
  let differ = i64x2.splat(0);
  let at: usize = 0;
  for (; at + 16 <= count << 3; at += 16) differ = v128.or(differ, f64x2.ne(v128.load(a + at), v128.load(b + at)));
  return !v128.any_true(differ) && (at == count << 3 || f64.load(a + at) == f64.load(b + at));
}

/** Whether no value is NaN or farther from 0 than `limit`. It writes one value past the last. */
export function areWithin(values: usize, count: usize, limit: f64): bool {
  f64.store(values + (count << 3), 0);
  let within = i64x2.splat(-1);
  for (let at = values, end = values + (count << 3); at < end; at += 16)
    within = v128.and(within, f64x2.le(f64x2.abs(v128.load(at)), f64x2.splat(limit)));
  return i64x2.all_true(within);
}

/** Writes the place of each integer that differs from the one before, plus `offset`, and returns how many do. */
export function findChanges(values: usize, count: usize, offset: usize, out: usize): usize {
  let found: usize = 0;
  for (let i: usize = 1; i < count; i += 4) {
    let changed = i32x4.bitmask(i32x4.ne(v128.load(values + (i << 2)), v128.load(values + (i << 2) - 4)));
    for (; changed != 0; changed &= changed - 1) {
      const place = i + <usize>ctz(changed);
      if (place < count) i32.store(out + (found++ << 2), <i32>(place + offset));
    }
  }
  return found;
}
