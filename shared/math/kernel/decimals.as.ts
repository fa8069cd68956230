// Converts between doubles and the integers that they are when multiplied by a power of ten, four at a time.

/** Adding 1.5 * 2^52 rounds a double, and leaves the integer in its low bits. */
const ROUNDER: f64 = 6755399441055744;

function lowerTwo(integers: v128, scale: v128): v128 {
  return f64x2.div(f64x2.convert_low_i32x4_s(integers), scale);
}

function upperTwo(integers: v128, scale: v128): v128 {
  return inline.always(lowerTwo(i32x4.shuffle(integers, integers, 2, 3, 2, 3), scale));
}

/**
 * Writes each value times `factor` in 32 bits, and again in 16. Returns the bytes that the largest needs, 2 or 4; or 0
 * if `fromIntegers` would not give back the very bits of every value.
 */
export function toIntegers(values: usize, count: usize, factor: f64, wide: usize, narrow: usize): i32 {
  const scale = f64x2.splat(factor);
  const rounder = f64x2.splat(ROUNDER);
  let magnitudes = i32x4.splat(0);
  for (let i: usize = 0; i < count; i += 4) {
    const a = v128.load(values + (i << 3));
    const b = v128.load(values + (i << 3), 16);
    const roundedA = f64x2.add(f64x2.mul(a, scale), rounder);
    const roundedB = f64x2.add(f64x2.mul(b, scale), rounder);
    const integers = i32x4.shuffle(roundedA, roundedB, 0, 2, 4, 6);
    const errorsA = v128.xor(a, inline.always(lowerTwo(integers, scale)));
    const errorsB = v128.xor(b, inline.always(upperTwo(integers, scale)));
    if (v128.any_true(v128.or(errorsA, errorsB))) return 0;
    magnitudes = v128.or(magnitudes, v128.xor(integers, i32x4.shr_s(integers, 31)));
    v128.store(wide + (i << 2), integers);
    v128.store64_lane(narrow + (i << 1), i16x8.narrow_i32x4_s(integers, integers), 0);
  }
  return v128.any_true(i32x4.shr_u(magnitudes, 15)) ? 4 : 2;
}

/** Writes each integer of `width` bytes, divided by `factor`. */
export function fromIntegers(from: usize, count: usize, width: i32, factor: f64, values: usize): void {
  const scale = f64x2.splat(factor);
  for (let i: usize = 0; i < count; i += 4) {
    const integers = width == 2 ? v128.load16x4_s(from + (i << 1)) : v128.load(from + (i << 2));
    v128.store(values + (i << 3), inline.always(lowerTwo(integers, scale)));
    v128.store(values + (i << 3), inline.always(upperTwo(integers, scale)), 16);
  }
}
