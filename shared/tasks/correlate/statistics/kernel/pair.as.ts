// Exact sums over one pair of series, in WebAssembly SIMD. Arrays hold 64-bit floats unless said otherwise.

import { total } from "../../../../math/kernel/basics.as";

/**
 * Over the steps where neither is NaN, and less the centres, writes: their count, both sums, both sums of squares, and
 * that of the products. `a` has a NaN after its last.
 */
export function moments(a: usize, b: usize, count: usize, centreA: f64, centreB: f64, out: usize): void {
  let points = f64x2.splat(0);
  let sumA = points;
  let sumB = points;
  let squaresA = points;
  let squaresB = points;
  let products = points;
  for (let at: usize = 0; at < count << 3; at += 16) {
    let x = f64x2.sub(v128.load(a + at), f64x2.splat(centreA));
    let y = f64x2.sub(v128.load(b + at), f64x2.splat(centreB));
    const isShared = v128.and(f64x2.eq(x, x), f64x2.eq(y, y));
    x = v128.and(x, isShared);
    y = v128.and(y, isShared);
    points = f64x2.add(points, v128.and(f64x2.splat(1), isShared));
    sumA = f64x2.add(sumA, x);
    sumB = f64x2.add(sumB, y);
    squaresA = f64x2.add(squaresA, f64x2.mul(x, x));
    squaresB = f64x2.add(squaresB, f64x2.mul(y, y));
    products = f64x2.add(products, f64x2.mul(x, y));
  }
  store<f64>(out, total(points));
  store<f64>(out, total(sumA), 8);
  store<f64>(out, total(sumB), 16);
  store<f64>(out, total(squaresA), 24);
  store<f64>(out, total(squaresB), 32);
  store<f64>(out, total(products), 40);
}

/** Writes the values with zeros for NaN, and each value's change to the next. `values` has a NaN after its last. */
export function unfold(values: usize, count: usize, zeroed: usize, changes: usize): void {
  for (let at: usize = 0; at < count << 3; at += 16) {
    const x = v128.load(values + at);
    v128.store(zeroed + at, v128.and(x, f64x2.eq(x, x)));
    v128.store(changes + at, f64x2.sub(v128.load(values + at, 8), x));
  }
}

/** The products of `count` values of `x` with those of `y` from 0, 1, ... steps on. `out` is written in fours. */
export function lagged(x: usize, y: usize, count: usize, lags: usize, out: usize): void {
  const bytes = count << 3;
  for (let lag: usize = 0; lag < lags; lag += 4) {
    const from = y + (lag << 3);
    let first = f64x2.splat(0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let at: usize = 0; at < bytes; at += 16) {
      const own = at + 16 > bytes ? v128.load64_zero(x + at) : v128.load(x + at);
      first = f64x2.add(first, f64x2.mul(own, v128.load(from + at)));
      second = f64x2.add(second, f64x2.mul(own, v128.load(from + at, 8)));
      third = f64x2.add(third, f64x2.mul(own, v128.load(from + at, 16)));
      fourth = f64x2.add(fourth, f64x2.mul(own, v128.load(from + at, 24)));
    }
    const place = out + (lag << 3);
    store<f64>(place, total(first));
    store<f64>(place, total(second), 8);
    store<f64>(place, total(third), 16);
    store<f64>(place, total(fourth), 24);
  }
}

/** Turns the lower triangle of a matrix into its Cholesky factor. A pivot up to `least` leaves its column zero. */
export function cholesky(matrix: usize, size: usize, least: f64): void {
  const rowBytes = size << 3;
  for (let j: usize = 0; j < size; j++) {
    const above = matrix + j * rowBytes;
    const end = j << 3;
    let inverse: f64 = 0;
    for (let row = above; row < matrix + size * rowBytes; row += rowBytes) {
      let sums = f64x2.splat(0);
      let at: usize = 0;
      for (; at + 16 <= end; at += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(row + at), v128.load(above + at)));
      let left = load<f64>(row + end) - total(sums);
      if (at < end) left -= load<f64>(row + at) * load<f64>(above + at);
      if (row == above && left > least) inverse = 1 / sqrt(left);
      store<f64>(row + end, left * inverse);
    }
  }
}

/**
 * Sorts the 32-bit steps in `order` by their values, a byte at a time; `spare` is as long, and `counts` has 256 places.
 * The values' bits are left changed.
 */
export function sortSteps(values: usize, count: usize, order: usize, spare: usize, counts: usize): void {
  for (let i: usize = 0; i < count; i++) {
    // Flipped so that the bits rise with the number.
    const bits = load<i64>(values + (i << 3));
    store<i64>(values + (i << 3), bits ^ ((bits >> 63) | i64.MIN_VALUE));
    store<u32>(order + (i << 2), i as u32);
  }
  for (let byte: usize = 0; byte < 8; byte++) {
    const from = byte & 1 ? spare : order;
    const to = byte & 1 ? order : spare;
    memory.fill(counts, 0, 1024);
    for (let i: usize = 0; i < count; i++) {
      const bucket = counts + ((load<u8>(values + (i << 3) + byte) as usize) << 2);
      store<u32>(bucket, load<u32>(bucket) + 4);
    }
    let start: u32 = 0;
    for (let bucket = counts; bucket < counts + 1024; bucket += 4) {
      const size = load<u32>(bucket);
      store<u32>(bucket, start);
      start += size;
    }
    for (let i: usize = 0; i < count; i++) {
      const step = load<u32>(from + (i << 2));
      const bucket = counts + ((load<u8>(values + (step << 3) + byte) as usize) << 2);
      store<u32>(to + load<u32>(bucket), step);
      store<u32>(bucket, load<u32>(bucket) + 4);
    }
  }
}
