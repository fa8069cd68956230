import { createHash } from "node:crypto";
import { type Distribution, toArray } from "./distribution.ts";

export interface Window {
  readonly start: number;
  readonly distribution: Distribution;
}

export interface SeriesName {
  readonly id: string;
  readonly dimensionHash: string;
}

/** The same for the same names and values, whatever their order and the names' letter case. */
export function dimensionHash(dimensions: readonly (readonly [name: string, value: string])[]): string {
  const pairs = dimensions.map(([name, value]) => JSON.stringify([name.toLowerCase(), value])).sort();
  return createHash("sha256").update(`[${pairs}]`).digest("hex").slice(0, 16);
}

/** For each window: its start, count, min and max, and then its sum, squares and sketch, each after its length. */
export function encodeWindows(windows: readonly Window[]): Float64Array {
  const numbers: number[] = [];
  for (const { start, distribution } of windows) {
    numbers.push(start, distribution.count, distribution.min, distribution.max);
    for (const list of [distribution.sum, distribution.squares, distribution.sketch]) {
      numbers.push(list.length);
      for (const number of list) numbers.push(number);
    }
  }
  return new Float64Array(numbers);
}

export function decodeWindows(numbers: Float64Array = new Float64Array(0)): Window[] {
  const windows: Window[] = [];
  let at = 0;
  const take = (length: number): number[] => {
    at += length;
    return toArray(numbers, at - length, length);
  };
  const list = (): number[] => take(numbers[at++]);
  while (at < numbers.length) {
    const [start, count, min, max] = take(4);
    windows.push({ start, distribution: { count, min, max, sum: list(), squares: list(), sketch: list() } });
  }
  return windows;
}
