// The loops of detection that visit every point. All arrays are float64, and have room for one value past their end.

import { ranked, SPACED } from "./ranks.as";

export { trailingLevels } from "./levels.as";

export function add(a: usize, b: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16)
    v128.store(out + at, f64x2.add(v128.load(a + at), v128.load(b + at)));
}

export function subtract(a: usize, b: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16)
    v128.store(out + at, f64x2.sub(v128.load(a + at), v128.load(b + at)));
}

export function multiply(a: usize, b: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16)
    v128.store(out + at, f64x2.mul(v128.load(a + at), v128.load(b + at)));
}

export function divide(a: usize, b: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16)
    v128.store(out + at, f64x2.div(v128.load(a + at), v128.load(b + at)));
}

export function scale(values: usize, count: usize, factor: f64): void {
  for (let at: usize = 0; at < count << 3; at += 16)
    v128.store(values + at, f64x2.mul(v128.load(values + at), f64x2.splat(factor)));
}

/** Writes the least and the greatest value, and returns whether any three in a row are equal. */
export function inspect(values: usize, count: usize, out: usize): bool {
  let least = v128.load(values + ((count - 2) << 3));
  let greatest = least;
  let repeats = f64x2.splat(0);
  // With an odd count, the second lane of the last round must see no repeat.
  f64.store(values + (count << 3), NaN);
  for (let at: usize = 0; at < (count - 2) << 3; at += 16) {
    const pair = v128.load(values + at);
    least = f64x2.pmin(least, pair);
    greatest = f64x2.pmax(greatest, pair);
    repeats = v128.or(
      repeats,
      v128.and(f64x2.eq(pair, v128.load(values + at, 8)), f64x2.eq(pair, v128.load(values + at, 16))),
    );
  }
  f64.store(out, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  f64.store(out, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), 8);
  return v128.any_true(repeats);
}

/** The mean of each three neighbours: `count` less 2 of them. */
export function slidingMeans(values: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < (count - 2) << 3; at += 16) {
    const total = f64x2.add(f64x2.add(v128.load(values + at), v128.load(values + at, 8)), v128.load(values + at, 16));
    v128.store(out + at, f64x2.div(total, f64x2.splat(3)));
  }
}

/** Each value less the median of the three before it, or 0 where it is nearer to zero than that median. */
export function suddenMoves(values: usize, count: usize, out: usize): void {
  memory.fill(out, 0, 24);
  for (let at: usize = 0; at < (count - 3) << 3; at += 16) {
    const a = v128.load(values + at);
    const b = v128.load(values + at, 8);
    const before = f64x2.pmax(f64x2.pmin(a, b), f64x2.pmin(f64x2.pmax(a, b), v128.load(values + at, 16)));
    const value = v128.load(values + at, 24);
    v128.store(out + at, v128.and(f64x2.gt(f64x2.abs(value), f64x2.abs(before)), f64x2.sub(value, before)), 24);
  }
}

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/**
 * Writes the sum of the squares, the same with none above a limit, and the greatest. The limit is 3 times the size of
 * this rank among `some` evenly spaced values, over `divisor`.
 */
export function sumSquares(values: usize, count: usize, some: usize, rank: i32, divisor: f64, out: usize): void {
  for (let i: usize = 0; i < some; i++) {
    const place = <usize>(<i32>(((<f64>(<i32>i) + 0.5) * <f64>(<i32>count)) / <f64>(<i32>some)));
    f64.store(SPACED + (i << 3), abs(f64.load(values + (place << 3))));
  }
  const size = (3 * ranked(SPACED, some, rank)) / divisor;
  const limit = size * size;
  f64.store(values + (count << 3), 0);
  const limits = f64x2.splat(limit);
  let all = f64x2.splat(0);
  let limited = all;
  let most = all;
  for (let at: usize = 0; at < count << 3; at += 16) {
    const square = f64x2.mul(v128.load(values + at), v128.load(values + at));
    all = f64x2.add(all, square);
    limited = f64x2.add(limited, f64x2.pmin(square, limits));
    most = f64x2.pmax(most, square);
  }
  f64.store(out, total(all));
  f64.store(out, total(limited), 8);
  f64.store(out, max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)), 16);
}

/**
 * For a least-squares line, writes the sums of 1, x, y, x², xy and y². Each y counts from the first, and only points
 * within `reach` of the given line take part.
 */
export function sumNearLine(
  xs: usize,
  ys: usize,
  count: usize,
  intercept: f64,
  slope: f64,
  reach: f64,
  out: usize,
): void {
  f64.store(ys + (count << 3), NaN);
  const base = v128.load64_splat(ys);
  let sum1 = f64x2.splat(0);
  let sumX = sum1;
  let sumY = sum1;
  let sumXX = sum1;
  let sumXY = sum1;
  let sumYY = sum1;
  for (let at: usize = 0; at < count << 3; at += 16) {
    const own = f64x2.sub(v128.load(ys + at), base);
    const error = f64x2.sub(f64x2.sub(own, f64x2.splat(intercept)), f64x2.mul(f64x2.splat(slope), v128.load(xs + at)));
    const isNear = f64x2.le(f64x2.abs(error), f64x2.splat(reach));
    const x = v128.and(isNear, v128.load(xs + at));
    const y = v128.and(isNear, own);
    sum1 = f64x2.add(sum1, v128.and(isNear, f64x2.splat(1)));
    sumX = f64x2.add(sumX, x);
    sumY = f64x2.add(sumY, y);
    sumXX = f64x2.add(sumXX, f64x2.mul(x, x));
    sumXY = f64x2.add(sumXY, f64x2.mul(x, y));
    sumYY = f64x2.add(sumYY, f64x2.mul(y, y));
  }
  f64.store(out, total(sum1));
  f64.store(out, total(sumX), 8);
  f64.store(out, total(sumY), 16);
  f64.store(out, total(sumXX), 24);
  f64.store(out, total(sumXY), 32);
  f64.store(out, total(sumYY), 40);
}

const TIES = memory.data(128);

/**
 * Sorts up to 128 values into `sorted`, and writes each one's place there as an int32. It counts the lesser values of
 * each, which among so few costs less than the mispredicted branches of a sort.
 */
export function sortFew(values: usize, count: usize, sorted: usize, places: usize): void {
  f64.store(values + (count << 3), Infinity);
  for (let at: usize = 0; at < count; at += 16) v128.store(TIES + at, i8x16.splat(0));
  for (let i: usize = 0; i < count; i++) {
    const value = v128.load64_splat(values + (i << 3));
    let lesser = i64x2.splat(0);
    for (let at: usize = 0; at < count << 3; at += 16)
      lesser = i64x2.sub(lesser, f64x2.lt(v128.load(values + at), value));
    const rank = <usize>(i32x4.extract_lane(lesser, 0) + i32x4.extract_lane(lesser, 2));
    const ties = load<u8>(TIES + rank);
    store<u8>(TIES + rank, ties + 1);
    f64.store(sorted + ((rank + ties) << 3), f64x2.extract_lane(value, 0));
    i32.store(places + (i << 2), <i32>(rank + ties));
  }
}

/** Writes the first value and every third after it, `count` in all. */
export function everyThird(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count; i++) f64.store(out + (i << 3), f64.load(values + 24 * i));
}

/** The place of the first value from `from` on that is farther from 0 than `threshold`, or `count`. */
export function nextBeyond(values: usize, from: usize, count: usize, threshold: f64): usize {
  for (let i = from; i < count; i += 2) {
    const within = i64x2.bitmask(f64x2.le(f64x2.abs(v128.load(values + (i << 3))), f64x2.splat(threshold)));
    if (within != 3) return min(count, i + <usize>(within & 1));
  }
  return count;
}
