export interface Moments {
  readonly mean: number;
  /** The sample deviation (n - 1); exactly 0 for flat values. */
  readonly stddev: number;
  readonly min: number;
  readonly max: number;
}

/** Values this close, relative to their size, differ by rounding alone. */
const FLAT = 1e-13;

export function moments(values: Float64Array): Moments {
  const count = values.length;
  let min = values[0];
  let max = min;
  let total = 0;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    total += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  if (max - min <= FLAT * Math.max(-min, max)) return { mean: min, stddev: 0, min, max };
  const mean = total / count;
  let squares = 0;
  for (let i = 0; i < count; i++) squares += (values[i] - mean) * (values[i] - mean);
  return { mean, stddev: Math.sqrt(squares / (count - 1)), min, max };
}

/** It passes over NaN. Without a value, `min` is infinite and above `max`. */
export function rangeOf(values: Float64Array | Float32Array): Pick<Moments, "min" | "max"> {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}

/** Rescales in place to mean 0 and deviation 1; flat values become zeros. */
export function zNormalize(values: Float64Array): Float64Array {
  const { mean, stddev } = moments(values);
  const factor = 1 / stddev;
  if (stddev === 0) return values.fill(0);
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - mean) * factor;
  return values;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Interpolates between order statistics, as numpy does. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number {
  const rank = share * (sorted.length - 1);
  const below = Math.floor(rank);
  return sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]);
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return quantileOfSorted(new Float64Array(values).sort(), share);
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
