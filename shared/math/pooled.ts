// A typed array of over 64 bytes gets a buffer of its own, which costs as much as a thousand additions. Arrays that are
// made for every series are therefore cut from a larger buffer, as Node does for Buffers. None is ever used twice.

const POOL_BYTES = 1 << 16;

let pool = new ArrayBuffer(0);
let used = 0;

/** Zeros, like `new Float64Array(length)`. */
export function doubles(length: number): Float64Array {
  const bytes = 8 * length;
  if (bytes > POOL_BYTES / 4) return new Float64Array(length);
  if (used + bytes > pool.byteLength) [pool, used] = [new ArrayBuffer(POOL_BYTES), 0];
  used += bytes;
  return new Float64Array(pool, used - bytes, length);
}

/** Like `new Float64Array(values)`. */
export function doublesFrom(values: ArrayLike<number>): Float64Array {
  const copy = doubles(values.length);
  copy.set(values);
  return copy;
}
