// What several kernels use.

// An exported global of one of these types is set to the caller's array of the same name.
export type Pointer = usize;
export type Doubles = StaticArray<f64>;
export type Floats = StaticArray<f32>;
export type Integers = StaticArray<i32>;

/** Adding 1.5 * 2^52 rounds a double, and leaves the integer in its low bits. */
export const ROUNDER: f64 = 6755399441055744;

/** Adds the two lanes. */
export function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/** Two floats as doubles. */
export function pairAt(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/** Sorts each column of a table of even width, two at a time, by Batcher's merge exchange (Knuth's algorithm 5.2.2M). */
export function sortColumns(table: Doubles, rows: i32, width: i32): void {
  const top = rows > 1 ? 1 << (31 - clz(rows - 1)) : 0;
  for (let bit = top; bit > 0; bit >>= 1)
    for (let span = top, side = 0, apart = bit; apart > 0; apart = span - bit, span >>= 1, side = bit)
      for (let row = 0; row + apart < rows; row++) {
        if ((row & bit) != side) continue;
        const low = changetype<usize>(table) + ((row * width) << 3);
        const high = low + ((apart * width) << 3);
        for (let at = 0; at < width << 3; at += 16) {
          const a = v128.load(low + at);
          const b = v128.load(high + at);
          v128.store(low + at, f64x2.pmin(a, b));
          v128.store(high + at, f64x2.pmax(a, b));
        }
      }
}
