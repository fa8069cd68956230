// Tests of a text's bytes that the kernels of this folder share.

const ZERO = 48;

export function isDigit(at: usize): bool {
  return <u32>load<u8>(at) - ZERO < 10;
}

/** A bit for each of 32 bytes, set where it is this one. */
export function bitsAmong32(low: v128, high: v128, byte: i32): u32 {
  const wanted = i8x16.splat(<i8>byte);
  return i8x16.bitmask(i8x16.eq(low, wanted)) | (i8x16.bitmask(i8x16.eq(high, wanted)) << 16);
}
