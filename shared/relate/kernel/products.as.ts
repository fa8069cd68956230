// Dot products of series in WebAssembly SIMD.

function keepGreater(out: usize, sums: v128): void {
  v128.store(out, i32x4.max_s(v128.load(out), i32x4.abs(sums)));
}

/**
 * Multiplies rows of 16-bit steps with a panel of 8 more, four rows at a time. The panel is transposed: the first two
 * steps of each of the 8, then the next two, and so on for `pairs` pairs. Each row slides along by up to `shifts - 1`
 * steps, and the greatest size that a product reaches is kept in `out`, which has 8 places for a row.
 */
export function slide(
  rows: usize,
  count: usize,
  rowBytes: usize,
  shifts: usize,
  panel: usize,
  pairs: usize,
  out: usize,
): void {
  const end = panel + (pairs << 5);
  for (let row: usize = 0; row < count; row += 4) {
    for (let shift: usize = 0; shift < shifts; shift++) {
      let low0 = i32x4.splat(0);
      let high0 = low0;
      let low1 = low0;
      let high1 = low0;
      let low2 = low0;
      let high2 = low0;
      let low3 = low0;
      let high3 = low0;
      let at = rows + row * rowBytes + (shift << 1);
      for (let column = panel; column < end; column += 32) {
        const low = v128.load(column);
        const high = v128.load(column, 16);
        let steps = v128.load32_splat(at);
        low0 = i32x4.add(low0, i32x4.dot_i16x8_s(steps, low));
        high0 = i32x4.add(high0, i32x4.dot_i16x8_s(steps, high));
        steps = v128.load32_splat(at + rowBytes);
        low1 = i32x4.add(low1, i32x4.dot_i16x8_s(steps, low));
        high1 = i32x4.add(high1, i32x4.dot_i16x8_s(steps, high));
        steps = v128.load32_splat(at + 2 * rowBytes);
        low2 = i32x4.add(low2, i32x4.dot_i16x8_s(steps, low));
        high2 = i32x4.add(high2, i32x4.dot_i16x8_s(steps, high));
        steps = v128.load32_splat(at + 3 * rowBytes);
        low3 = i32x4.add(low3, i32x4.dot_i16x8_s(steps, low));
        high3 = i32x4.add(high3, i32x4.dot_i16x8_s(steps, high));
        at += 4;
      }
      const tile = out + (row << 5);
      keepGreater(tile, low0);
      keepGreater(tile + 16, high0);
      keepGreater(tile + 32, low1);
      keepGreater(tile + 48, high1);
      keepGreater(tile + 64, low2);
      keepGreater(tile + 80, high2);
      keepGreater(tile + 96, low3);
      keepGreater(tile + 112, high3);
    }
  }
}

/** Of two arrays of 64-bit floats. */
export function dot(a: usize, b: usize, count: usize): f64 {
  const bytes = count << 3;
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  let at: usize = 0;
  for (; at + 64 <= bytes; at += 64) {
    first = f64x2.add(first, f64x2.mul(v128.load(a + at), v128.load(b + at)));
    second = f64x2.add(second, f64x2.mul(v128.load(a + at, 16), v128.load(b + at, 16)));
    third = f64x2.add(third, f64x2.mul(v128.load(a + at, 32), v128.load(b + at, 32)));
    fourth = f64x2.add(fourth, f64x2.mul(v128.load(a + at, 48), v128.load(b + at, 48)));
  }
  const lanes = f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth));
  let total = f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
  for (; at < bytes; at += 8) total += load<f64>(a + at) * load<f64>(b + at);
  return total;
}
