// Converts between doubles and the integers that they are when multiplied by a power of ten, four at a time.

import { Pointer, ROUNDER } from "./basics.as";

/** With room for four more. */
export let values: Pointer;
export let scaled: Pointer;

function lowerTwo(integers: v128, scale: v128): v128 {
  return f64x2.div(f64x2.convert_low_i32x4_s(integers), scale);
}

function upperTwo(integers: v128, scale: v128): v128 {
  return inline.always(lowerTwo(i32x4.shuffle(integers, integers, 2, 3, 2, 3), scale));
}

/** Writes each value times `factor` in `width` bytes. Returns whether `fromIntegers` would give back the very bits of all. */
export function toIntegers(count: usize, width: i32, factor: f64): bool {
  memory.fill(values + (count << 3), 0, 32);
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
    if (v128.any_true(v128.or(errorsA, errorsB))) return false;
    magnitudes = v128.or(magnitudes, v128.xor(integers, i32x4.shr_s(integers, 31)));
    if (width == 4) v128.store(scaled + (i << 2), integers);
    else v128.store64_lane(scaled + (i << 1), i16x8.narrow_i32x4_s(integers, integers), 0);
  }
  return width == 4 || !v128.any_true(i32x4.shr_u(magnitudes, 15));
}

/** Writes each integer of `width` bytes, divided by `factor`. */
export function fromIntegers(count: usize, width: i32, factor: f64): void {
  const scale = f64x2.splat(factor);
  for (let i: usize = 0; i < count; i += 4) {
    const integers = width == 2 ? v128.load16x4_s(scaled + (i << 1)) : v128.load(scaled + (i << 2));
    v128.store(values + (i << 3), inline.always(lowerTwo(integers, scale)));
    v128.store(values + (i << 3), inline.always(upperTwo(integers, scale)), 16);
  }
}
