// Quantiles from the cumulative buckets of a histogram, as Prometheus' histogram_quantile takes them.

import type { Points } from "../../series/chunk.ts";

/** The observations in each step that were at most `bound`. The last bucket's is infinite. */
export interface Bucket extends Points {
  readonly bound: number;
}

/** Buckets of one bound are added up. A step without observations has no quantile. */
export function quantilesOf(buckets: readonly Bucket[], shares: readonly number[]): Points[] {
  const bounds = [...new Set(buckets.map(({ bound }) => bound))].sort((a, b) => a - b);
  const all = new Set<number>();
  for (const { times } of buckets) for (const time of times) all.add(time);
  const times = Float64Array.from(all).sort();
  const counts = new Float64Array(times.length * bounds.length).fill(Number.NaN);
  for (const bucket of buckets) {
    const column = bounds.indexOf(bucket.bound);
    for (let i = 0, row = 0; i < bucket.times.length; i++) {
      while (times[row] < bucket.times[i]) row++;
      const cell = row * bounds.length + column;
      counts[cell] = (counts[cell] || 0) + bucket.values[i];
    }
  }
  return shares.map((share) => {
    const values = times.map((_, row) =>
      quantileOf(bounds, counts.subarray(row * bounds.length, (row + 1) * bounds.length), share),
    );
    return { times: times.filter((_, row) => !Number.isNaN(values[row])), values: values.filter(Number.isFinite) };
  });
}

/** Linear within its bucket. Beyond the last finite bound, it is that bound. A bucket without a count is passed over. */
function quantileOf(bounds: readonly number[], counts: Float64Array, share: number): number {
  const rank = share * counts[bounds.length - 1];
  let [lower, below] = [Math.min(0, bounds[0]), 0];
  for (let i = 0; i < bounds.length - 1; i++) {
    if (!(counts[i] >= below)) continue;
    if (counts[i] >= rank) return lower + ((bounds[i] - lower) * (rank - below)) / (counts[i] - below);
    [lower, below] = [bounds[i], counts[i]];
  }
  return rank > 0 ? lower : Number.NaN;
}
