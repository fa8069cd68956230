import { doublesFrom } from "./pooled.ts";

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Interpolates between order statistics, as numpy does. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number {
  const rank = share * (sorted.length - 1);
  const below = Math.floor(rank);
  return sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]);
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return quantileOfSorted(doublesFrom(values).sort(), share);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** 0, 1, ... count - 1. */
export function indices(count: number): number[] {
  const all: number[] = [];
  for (let i = 0; i < count; i++) all.push(i);
  return all;
}

/** The first place in ascending `values` that holds `target` or more. */
export function firstAtLeast(values: ArrayLike<number>, target: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The places of the keys in rising order, the first place first in a tie. No key is NaN. */
export function orderOf(keys: readonly number[]): number[] {
  return indices(keys.length).sort((a, b) => keys[a] - keys[b]);
}

/** Piecewise aggregate approximation. A point that straddles two segments counts in each by its share. */
export function segmentMeans(values: ArrayLike<number>, out: Float64Array | Float32Array): void {
  // In these units a point is `segments` wide and a segment `count` wide, so every boundary is a whole number.
  const count = values.length;
  const segments = out.length;
  let point = 0;
  let left = segments;
  for (let segment = 0; segment < segments; segment++) {
    let total = 0;
    let room = count;
    while (room >= left) {
      total += values[point++] * left;
      room -= left;
      left = segments;
    }
    if (room > 0) total += values[point] * room;
    left -= room;
    out[segment] = total / count;
  }
}
