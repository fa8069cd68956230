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

/** In place, each float less its counterpart. It may write three past the last. */
export function subtract(values: usize, others: usize, count: usize): void {
  for (let at: usize = 0; at < count << 2; at += 16)
    v128.store(values + at, f32x4.sub(v128.load(values + at), v128.load(others + at)));
}

/** Adds to 32 doubles a share of the way from one row of floats to another. */
export function addStep(from: usize, to: usize, share: f64, out: usize): void {
  for (let at: usize = 0; at < 128; at += 8) {
    const start = f64x2.promote_low_f32x4(v128.load64_zero(from + at));
    const step = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(to + at)), start);
    v128.store(out + 2 * at, f64x2.add(v128.load(out + 2 * at), f64x2.mul(f64x2.splat(share), step)));
  }
}
