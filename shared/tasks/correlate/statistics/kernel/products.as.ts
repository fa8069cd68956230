// Products of blocks of series, in WebAssembly SIMD.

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
