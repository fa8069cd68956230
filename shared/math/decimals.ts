// Most metrics are written with a few decimals. As integers they take a half or a quarter of the bytes of doubles, and
// converting them costs less than writing those bytes would.

import { NO_WORKSPACE } from "../core/workspace.ts";
import { kernel } from "./kernel/decimals.wasm.ts";
import { indices } from "./statistics.ts";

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
/** Up to nine decimals, in the order in which they are tried. */
const FORMS = indices(10).flatMap((decimals) => [2, 4].map((width) => ({ factor: Number(`1e${decimals}`), width })));

const { call, arrays } = kernel.instantiate({ values: [Float64Array, SLICE], scaled: [Uint8Array, 4 * SLICE] });

/** The values as scaled integers, or themselves if any has too many digits. */
export function compact(values: Float64Array, workspace = NO_WORKSPACE): CompactNumbers {
  const { mark } = workspace;
  // Each form is first tried on the slice that the last one did not fit.
  let start = 0;
  for (const { factor, width } of values.length > 0 ? FORMS : []) {
    const convert = (from: number): Uint8Array | undefined => {
      const slice = values.subarray(from, from + SLICE);
      arrays.values.set(slice);
      return call.toIntegers(slice.length, width, factor) ? arrays.scaled.subarray(0, width * slice.length) : undefined;
    };
    if (!convert(start)) continue;
    const bytes = workspace.take(Uint8Array, width * values.length);
    for (start = 0; start < values.length; start += SLICE) {
      const scaled = convert(start);
      if (!scaled) break;
      bytes.set(scaled, width * start);
    }
    if (start >= values.length) return { factor, width, bytes };
    workspace.rewind(mark);
  }
  return values;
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
  for (let done = 0; done < values.length; done += SLICE) {
    const count = Math.min(SLICE, values.length - done);
    arrays.scaled.set(bytes.subarray(width * (start + done), width * (start + done + count)));
    call.fromIntegers(count, width, factor);
    values.set(arrays.values.subarray(0, count), done);
  }
  return values;
}
