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
