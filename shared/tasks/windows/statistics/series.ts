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
  let size = 0;
  for (const { distribution: d } of windows) size += 7 + d.sum.length + d.squares.length + d.sketch.length;
  const numbers = new Float64Array(size);
  let at = 0;
  const list = (items: readonly number[]): void => {
    numbers[at] = items.length;
    for (let i = 0; i < items.length; i++) numbers[at + 1 + i] = items[i];
    at += 1 + items.length;
  };
  for (const { start, distribution } of windows) {
    numbers[at++] = start;
    numbers[at++] = distribution.count;
    numbers[at++] = distribution.min;
    numbers[at++] = distribution.max;
    list(distribution.sum);
    list(distribution.squares);
    list(distribution.sketch);
  }
  return numbers;
}

export function decodeWindows(numbers: Float64Array): Window[] {
  const windows: Window[] = [];
  let at = 0;
  const next = (): number => numbers[at++];
  const list = (): number[] => {
    const length = next();
    at += length;
    return toArray(numbers, at - length, length);
  };
  while (at < numbers.length) {
    windows.push({
      start: next(),
      distribution: {
        count: next(),
        min: next(),
        max: next(),
        sum: list(),
        squares: list(),
        sketch: list(),
        buckets: undefined,
      },
    });
  }
  return windows;
}
