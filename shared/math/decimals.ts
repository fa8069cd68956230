// Most metrics are written with a few decimals. As integers they take a half or a quarter of the bytes of doubles, and
// converting them costs less than writing those bytes would.

import { NO_WORKSPACE } from "../core/workspace.ts";
import { type Functions, kernel } from "./kernel/decimals.wasm.ts";
import type { Instance } from "./wasm.ts";

interface ScaledIntegers {
  /** The power of ten that the values were multiplied by. */
  readonly factor: number;
  /** The bytes of one integer: 2 or 4. */
  readonly width: number;
  readonly bytes: Uint8Array;
}

/** Doubles in the fewest bytes that keep every bit of them. */
export type CompactNumbers = Float64Array | ScaledIntegers;

/** How many values are converted at a time. They fit the processor's first cache. */
const SLICE = 2048;
const LARGEST_FACTOR = 1e9;

const LAYOUT = {
  doubles: [Float64Array, SLICE + 4],
  wide: [Uint8Array, 4 * SLICE],
  narrow: [Uint8Array, 2 * SLICE],
} as const;

let instance: Instance<Functions, typeof LAYOUT> | undefined;

function converter(): Instance<Functions, typeof LAYOUT> {
  instance ??= kernel.instantiate(LAYOUT);
  return instance;
}

/** The values as scaled integers, or themselves if any has too many digits. */
export function compact(values: Float64Array, workspace = NO_WORKSPACE): CompactNumbers {
  const { call, arrays } = converter();
  const { doubles, wide, narrow } = arrays;
  const { mark } = workspace;
  let found: ScaledIntegers | undefined;
  for (let start = 0; start < values.length; ) {
    const slice = values.subarray(start, start + SLICE);
    doubles.set(slice);
    doubles.fill(0, slice.length, slice.length + 4);
    let factor = found?.factor ?? 1;
    const convert = (): number =>
      call.toIntegers(doubles.byteOffset, slice.length, factor, wide.byteOffset, narrow.byteOffset);
    let width = convert();
    for (; width === 0 && factor < LARGEST_FACTOR; width = convert()) factor *= 10;

    if (!found || width === 0 || factor > found.factor || width > found.width) {
      workspace.rewind(mark);
      if (width === 0) return values;
      width = Math.max(width, found?.width ?? 0);
      found = { factor, width, bytes: workspace.take(Uint8Array, width * values.length) };
      // The earlier slices were written in a form that this one does not fit.
      if (start > 0) {
        start = 0;
        continue;
      }
    }
    found.bytes.set((found.width === 2 ? narrow : wide).subarray(0, found.width * slice.length), found.width * start);
    start += SLICE;
  }
  return found ?? values;
}

export function expand(numbers: CompactNumbers, workspace = NO_WORKSPACE): Float64Array {
  if (numbers instanceof Float64Array) return numbers;
  return expandPart(numbers, 0, numbers.bytes.length / numbers.width, workspace);
}

/** The values from `start` up to `end`. */
export function expandPart(
  numbers: CompactNumbers,
  start: number,
  end: number,
  workspace = NO_WORKSPACE,
): Float64Array {
  if (numbers instanceof Float64Array) return numbers.subarray(start, end);
  const { factor, width, bytes } = numbers;
  const values = workspace.take(Float64Array, end - start);
  const { call, arrays } = converter();
  const { doubles, wide } = arrays;
  for (let done = 0; done < values.length; done += SLICE) {
    const count = Math.min(SLICE, values.length - done);
    wide.set(bytes.subarray(width * (start + done), width * (start + done + count)));
    call.fromIntegers(wide.byteOffset, count, width, factor, doubles.byteOffset);
    values.set(doubles.subarray(0, count), done);
  }
  return values;
}
