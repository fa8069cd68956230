// Weighted sums of rows of 32 floats. Projections, covariances and searches for neighbours all come down to them.

import { Floats, Integers, Pointer } from "../../../../math/kernel/basics.as";

export let left: Pointer;
export let right: Pointer;
export let product: Pointer;
export let kept!: Floats;
export let places!: Integers;

function addScaled(total: v128, weight: v128, row: v128): v128 {
  return f32x4.add(total, f32x4.mul(weight, row));
}

/** Writes the sum of `count` rows, each times its weight. The weights lie `stride` floats apart. */
function mix(weights: usize, stride: usize, rows: usize, count: usize, out: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  for (let at = weights, row = rows, end = rows + (count << 7); row < end; row += 128) {
    const weight = v128.load32_splat(at);
    a = inline.always(addScaled(a, weight, v128.load(row)));
    b = inline.always(addScaled(b, weight, v128.load(row, 16)));
    c = inline.always(addScaled(c, weight, v128.load(row, 32)));
    d = inline.always(addScaled(d, weight, v128.load(row, 48)));
    e = inline.always(addScaled(e, weight, v128.load(row, 64)));
    f = inline.always(addScaled(f, weight, v128.load(row, 80)));
    g = inline.always(addScaled(g, weight, v128.load(row, 96)));
    h = inline.always(addScaled(h, weight, v128.load(row, 112)));
    at += stride << 2;
  }
  v128.store(out, a);
  v128.store(out, b, 16);
  v128.store(out, c, 32);
  v128.store(out, d, 48);
  v128.store(out, e, 64);
  v128.store(out, f, 80);
  v128.store(out, g, 96);
  v128.store(out, h, 112);
}

/** `left` has `inner` columns, or if it is `transposed` that many rows. */
export function multiply(rows: usize, inner: usize, transposed: bool): void {
  for (let row: usize = 0; row < rows; row++)
    mix(left + ((transposed ? row : row * inner) << 2), transposed ? rows : 1, right, inner, product + (row << 7));
}

/**
 * Keeps the `wanted` least products of the vector `left` with `count` points, and their places, in rising order. The
 * first wins a tie. The points are `right`, in panels of 32, transposed.
 */
export function least(count: i32, wanted: i32): void {
  const last = wanted - 1;
  for (let at = 0; at <= last; at++) kept[at] = Infinity;
  for (let first = 0; first < count; first += 4) {
    if ((first & 31) == 0) mix(left, 1, right + (first << 7), 32, product);
    const four = product + ((first & 31) << 2);
    if (!v128.any_true(f32x4.lt(v128.load(four), f32x4.splat(kept[last])))) continue;
    for (let place = first; place < min(count, first + 4); place++) {
      const value = f32.load(four + ((place - first) << 2));
      if (value >= kept[last]) continue;
      let at = last;
      for (; at > 0 && kept[at - 1] > value; at--) {
        kept[at] = kept[at - 1];
        places[at] = places[at - 1];
      }
      kept[at] = value;
      places[at] = place;
    }
  }
}
