import { createHash } from "node:crypto";
import type { Distribution } from "./distribution.ts";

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
  for (const { start, distribution } of windows) {
    const { count, min, max, sum, squares, sketch } = distribution;
    numbers.set([start, count, min, max], at);
    at += 4;
    for (const list of [sum, squares, sketch]) {
      numbers[at++] = list.length;
      numbers.set(list, at);
      at += list.length;
    }
  }
  return numbers;
}

export function decodeWindows(numbers: Float64Array): Window[] {
  const windows: Window[] = [];
  let at = 0;
  const next = (): number => numbers[at++];
  const list = (): number[] => {
    const items: number[] = [];
    for (let left = next(); left > 0; left--) items.push(numbers[at++]);
    return items;
  };
  while (at < numbers.length) {
    windows.push({
      start: next(),
      distribution: { count: next(), min: next(), max: next(), sum: list(), squares: list(), sketch: list() },
    });
  }
  return windows;
}
