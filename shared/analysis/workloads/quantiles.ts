// Quantiles from the cumulative buckets of a histogram.

import type { Points } from "../../series/chunk.ts";
import { RAREST } from "./parameters.ts";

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

/** Beyond the last finite bound, it is that bound. A bucket without a count is passed over. */
function quantileOf(bounds: readonly number[], counts: Float64Array, share: number): number {
  const total = counts[bounds.length - 1];
  let [lower, below] = [Math.min(0, bounds[0]), 0];
  for (let i = 0; i < bounds.length - 1 && total > 0; i++) {
    const upTo = counts[i] / total;
    if (!(upTo >= below)) continue;
    if (upTo >= share) return interpolate([lower, bounds[i]], [below, upTo], share);
    [lower, below] = [bounds[i], upTo];
  }
  return total > 0 ? lower : Number.NaN;
}

function logit(share: number): number {
  const within = Math.min(1 - RAREST, Math.max(RAREST, share));
  return Math.log(within / (1 - within));
}

/**
 * Along the log-logistic distribution that has these shares at these bounds. The straight line of histogram_quantile
 * leaps when a quantile enters a wide bucket, and each leap would be an anomaly.
 */
function interpolate([lower, upper]: readonly number[], [below, upTo]: readonly number[], share: number): number {
  if (lower <= 0) return lower + ((upper - lower) * (share - below)) / (upTo - below);
  const way = (logit(share) - logit(below)) / (logit(upTo) - logit(below));
  return lower * Math.exp(way * Math.log(upper / lower));
}
