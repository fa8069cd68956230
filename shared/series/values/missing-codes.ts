import { rangeOf } from "../../math/vectors.ts";
import type { Points } from "../chunk.ts";

// Loggers and archives write a number such as -9999 where they have no reading.

/** The limits of 16-bit and 32-bit integers, and the fill values of climate archives and NetCDF. */
const FILL_VALUES = [-32_768, -32_767, 32_767, 65_535, -(2 ** 31), 2 ** 31 - 1, 2 ** 32 - 1, 1e20, -1e30, 9.96921e36];

/** Whether a value is one that is used as a code. That does not yet make it one. */
function looksLikeCode(value: number): boolean {
  // A positive 99 or 999 is too often a reading.
  if (value > -99 && value < 999.9) return false;
  return FILL_VALUES.includes(value) || /^(-?9+(\.9+)?|-200)$/.test(String(value));
}

export type Counts = readonly (readonly [value: number, count: number])[];

/** The possible codes among some values, and the range of the other values. */
export interface CodeCounts {
  readonly low: number;
  readonly high: number;
  readonly suspects: Counts;
}

/** Only a series' extremes can lie far outside its other values, so only those are looked at. */
export function countCodes(values: Float64Array): CodeCounts {
  const { min: low, max: high } = rangeOf(values);
  const suspect = looksLikeCode(low) ? low : looksLikeCode(high) ? high : undefined;
  if (suspect === undefined) return { low, high, suspects: [] };
  const others = values.filter((value) => value !== suspect);
  const rest = countCodes(others);
  return { ...rest, suspects: [...rest.suspects, [suspect, values.length - others.length]] };
}

/** How many times the width of the other values' range a code must lie outside it. */
const REMOTENESS = 3;
/** A high value that occurs less often than this is more likely a spike. */
const LEAST_HIGH_CODES = 3;

/** The suspects that lie far outside all of a metric's other values. */
export function codesAmong({ low, high, suspects }: CodeCounts): number[] {
  if (low > high) return [];
  const width = high - low;
  const isCode = (value: number, count: number): boolean => {
    if (value > 0) return count >= LEAST_HIGH_CODES && width > 0 && value > REMOTENESS * Math.max(width, high) + high;
    // Where nothing else is negative, the sign alone sets it apart.
    if (low >= 0) return count > 1 || low - value > width;
    return low - value > REMOTENESS * width && value < 2 * low;
  };
  return suspects.flatMap(([value, count]) => (isCode(value, count) ? value : []));
}

export function withoutValues(points: Points, unwanted: readonly number[]): Points {
  const { times, values } = points;
  if (!unwanted.some((value) => values.includes(value))) return points;
  const isKept = (_: number, i: number): boolean => !unwanted.includes(values[i]);
  return { times: times.filter(isKept), values: values.filter(isKept) };
}
