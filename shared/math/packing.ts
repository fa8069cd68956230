// Numbers as short text, for the data in a report.

import { extent } from "./thinning.ts";

/** Each number is `low` plus a multiple of `step`, and that multiple plus one is `width` digits of base 64. 0 is NaN. */
export type Packed = readonly [low: number, step: number, width: number, digits: string];

/** From "?" to "~", but for the backslash, whose place ">" takes. None needs an escape in JSON or in a script element. */
const [ZERO, BACKSLASH] = [63, 92];

const DECODER = new TextDecoder();

function packBy(values: ArrayLike<number>, low: number, high: number, step: number): Packed {
  const width = Math.ceil(Math.log2(Math.round(high / step - low / step) + 2) / 6);
  const [codes, origin] = [new Uint8Array(width * values.length), low / step];
  for (let i = 0; i < values.length; i++) {
    let level = Number.isFinite(values[i]) ? Math.max(0, Math.floor(values[i] / step - origin + 0.5)) + 1 : 0;
    for (let at = width * (i + 1) - 1; at >= width * i; at--, level = Math.floor(level / 64)) {
      const code = ZERO + (level & 63);
      codes[at] = code === BACKSLASH ? ZERO - 1 : code;
    }
  }
  return [low, step, width, DECODER.decode(codes)];
}

/** Rounded to the finest decimal place at which their range fits `width` digits. */
export function packValues(values: ArrayLike<number>, width = 3): Packed {
  const [low, high] = extent(values);
  if (low === high) return packBy(values, low, high, Math.abs(low) || 1);
  const levels = 64 ** width - 3;
  const step = Number(`1e${Math.max(-300, Math.ceil(Math.log10(high / levels - low / levels)))}`);
  return packBy(values, Math.round(low / step) * step, high, step);
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** Exactly, if they are whole numbers. */
export function packTimes(times: ArrayLike<number>): Packed {
  const [low, high] = extent(times);
  let step = 0;
  for (let i = 0; i < times.length; i++) {
    if (!Number.isSafeInteger(times[i])) return packValues(times, 5);
    step = commonDivisor(times[i] - low, step);
  }
  return packBy(times, low, high, step || 1);
}

export function unpack([low, step, width, digits]: Packed): Float64Array {
  const values = new Float64Array(digits.length / width);
  for (let i = 0; i < values.length; i++) {
    let level = 0;
    for (let at = width * i; at < width * (i + 1); at++) {
      const code = digits.charCodeAt(at);
      level = 64 * level + (code < ZERO ? BACKSLASH : code) - ZERO;
    }
    const value = low + (level - 1) * step;
    // Where a decimal step brings a negative `low` to zero, a rounding error is all that would be left.
    values[i] = level === 0 ? Number.NaN : Math.abs(value) < 1e-9 * step ? 0 : value;
  }
  return values;
}

/** As JSON in UTF-8, for a script element. Without a `<`, nothing in it can end that. */
export function embedded(data: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(data).replaceAll("<", "\\u003c"));
}
