import { sum } from "../math/statistics.ts";
import { BUCKET_COUNT, type Buckets, mergeBuckets } from "./buckets.ts";
import { bucketsIn, type Distribution, mergeDistributions, percentile } from "./distribution.ts";

/** Chance alone reaches this score in at most about 3 of 1,000 windows. */
export const FLAGGED_SCORE = 3;
export const STRONG_SCORE = 5;

/** Noise in a mean rank that no number of events removes, so that a huge stream is not flagged for a trifle. */
const LEAST_NOISE = 0.005;

export interface Trend {
  /** The median of the earlier windows' events. */
  readonly baseline: number;
  /** The window's median less the baseline. */
  readonly delta: number;
  readonly score: number;
  readonly direction: "up" | "down" | "steady";
}

const rankOfBucket = new Float64Array(BUCKET_COUNT);

/** The mean rank of each part's values among those of all parts, on a scale from 0 to 1. Ties share their ranks. */
function meanRanks(parts: readonly Buckets[], counts: readonly number[]): number[] {
  const pooled = mergeBuckets(parts);
  let below = 0;
  for (let i = 0; i < pooled.length; i += 2) {
    rankOfBucket[pooled[i]] = below + pooled[i + 1] / 2;
    below += pooled[i + 1];
  }
  return parts.map((buckets, part) => {
    let total = 0;
    for (let i = 0; i < buckets.length; i += 2) total += rankOfBucket[buckets[i]] * buckets[i + 1];
    return total / counts[part] / below;
  });
}

/**
 * The Mann-Whitney test of a window against those before it. Ranks assume no shape of distribution, and a few events
 * cannot reach a high score however extreme they are.
 */
export function trendOf(window: Distribution, earlier: readonly Distribution[]): Trend {
  const all = [window, ...earlier];
  const [count, ...counts] = all.map((part) => part.count);
  const [rank, ...ranks] = meanRanks(all.map(bucketsIn), [count, ...counts]);
  const total = sum(counts);
  const usual = sum(ranks.map((value, i) => value * counts[i])) / total;

  // A rank's variance is 1/12. Where the earlier windows differ by clearly more than that explains, so may this one.
  const scatter = sum(ranks.map((value, i) => 12 * counts[i] * (value - usual) ** 2)) / Math.max(1, ranks.length - 1);
  const variance = (Math.max(1, scatter - 1) * (count + total + 1)) / (12 * count * total);
  const score = (rank - usual) / Math.sqrt(variance + LEAST_NOISE ** 2);

  const baseline = percentile(mergeDistributions(earlier), 50);
  const direction = Math.abs(score) < FLAGGED_SCORE ? "steady" : score > 0 ? "up" : "down";
  return { baseline, delta: percentile(window, 50) - baseline, score, direction };
}
