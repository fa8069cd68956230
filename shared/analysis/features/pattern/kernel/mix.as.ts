// Weighted sums of rows of 32 floats. Projections, covariances and searches for neighbours all come down to them.

function addScaled(total: v128, weight: v128, row: v128): v128 {
  return f32x4.add(total, f32x4.mul(weight, row));
}

/** Writes the sum of `count` rows, each times its weight. The weights lie `stride` floats apart. */
export function mix(weights: usize, stride: usize, rows: usize, count: usize, out: usize): void {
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

/**
 * Writes the places of the `wanted` least of `count` products with a vector, and those products, in rising order. The
 * first wins a tie. The points come in panels of 32, transposed, and `products` is room for one panel's.
 */
export function least(
  vector: usize,
  panels: usize,
  count: usize,
  wanted: usize,
  products: usize,
  kept: usize,
  places: usize,
): void {
  const last = (wanted - 1) << 2;
  for (let at: usize = 0; at <= last; at += 4) f32.store(kept + at, Infinity);
  for (let first: usize = 0; first < count; first += 4) {
    if (first % 32 == 0) mix(vector, 1, panels + (first << 7), 32, products);
    const four = products + ((first % 32) << 2);
    if (!v128.any_true(f32x4.lt(v128.load(four), v128.load32_splat(kept + last)))) continue;
    for (let place = first; place < min(count, first + 4); place++) {
      const value = f32.load(four + ((place - first) << 2));
      if (value >= f32.load(kept + last)) continue;
      let at = last;
      for (; at > 0 && f32.load(kept + at - 4) > value; at -= 4) {
        f32.store(kept + at, f32.load(kept + at - 4));
        i32.store(places + at, i32.load(places + at - 4));
      }
      f32.store(kept + at, value);
      i32.store(places + at, <i32>place);
    }
  }
}
