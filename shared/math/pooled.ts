// A typed array of over 64 bytes gets a buffer of its own, which costs as much as a thousand additions. Arrays that are
// made for every series are therefore cut from a larger buffer, as Node does for Buffers. None is ever used twice.

const POOL_BYTES = 1 << 15;
const LARGEST_POOLED = POOL_BYTES / 4;

let pool = new ArrayBuffer(0);
let used = 0;

/** Where in `pool` the bytes lie. */
function reserve(bytes: number): number {
  if (used + bytes > pool.byteLength) {
    pool = new ArrayBuffer(POOL_BYTES);
    used = 0;
  }
  const start = used;
  used += (bytes + 7) & ~7;
  return start;
}

/** Zeros, like `new Float64Array(length)`. */
export function doubles(length: number): Float64Array {
  if (!(8 * length <= LARGEST_POOLED)) return new Float64Array(length);
  const start = reserve(8 * length);
  return new Float64Array(pool, start, length);
}

/** Zeros, like `new Float32Array(length)`. */
export function floats(length: number): Float32Array {
  if (!(4 * length <= LARGEST_POOLED)) return new Float32Array(length);
  const start = reserve(4 * length);
  return new Float32Array(pool, start, length);
}

/** Zeros, like `new Int32Array(length)`. */
export function integers(length: number): Int32Array {
  if (!(4 * length <= LARGEST_POOLED)) return new Int32Array(length);
  const start = reserve(4 * length);
  return new Int32Array(pool, start, length);
}

/** Like `new Float64Array(values)`. */
export function doublesFrom(values: ArrayLike<number>): Float64Array {
  const copy = doubles(values.length);
  copy.set(values);
  return copy;
}

/** Like `new Float32Array(values)`. */
export function floatsFrom(values: ArrayLike<number>): Float32Array {
  const copy = floats(values.length);
  copy.set(values);
  return copy;
}
