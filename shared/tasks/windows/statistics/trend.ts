import { fitInOneBucket, rankSums } from "./buckets.ts";
import { bucketsIn, mergeRanks, percentile, type Ranks } from "./distribution.ts";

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

/** Some events, and their mean rank on a scale from 0 to 1. */
interface Ranked {
  readonly count: number;
  readonly rank: number;
}

/** With the variance between them, as a multiple of what chance explains: a rank's own is 1/12. */
function pool(parts: readonly Ranked[]): Ranked & { readonly scatter: number } {
  let count = 0;
  let total = 0;
  let squares = 0;
  for (const part of parts) {
    count += part.count;
    total += part.count * part.rank;
  }
  const rank = total / count;
  for (const part of parts) squares += part.count * (part.rank - rank) * (part.rank - rank);
  return { count, rank, scatter: (12 * squares) / Math.max(1, parts.length - 1) };
}

/**
 * The Mann-Whitney test of a window against those before it. Ranks assume no shape of distribution, and a few events
 * cannot reach a high score however extreme they are.
 */
function scoreOf(window: Ranks, earlier: readonly Ranks[]): number {
  const all = [window, ...earlier];
  const ranked = rankSums(all.map(bucketsIn)).map((total, i) => ({ count: all[i].count, rank: total / all[i].count }));
  const { count, rank } = ranked[0];
  const usual = pool(ranked.slice(1));

  // Where the earlier windows differ by clearly more than chance explains, so may this one. The last of them is left
  // out of that if it leans this one's way: a shift seldom begins just as a window does.
  const leans = (ranked[earlier.length].rank - usual.rank) * (rank - usual.rank) > 0;
  const { scatter } = leans && earlier.length > 3 ? pool(ranked.slice(1, -1)) : usual;
  const variance = (Math.max(1, scatter - 1) * (count + usual.count + 1)) / (12 * count * usual.count);
  return (rank - usual.rank) / Math.sqrt(variance + LEAST_NOISE ** 2);
}

export function trendOf(window: Ranks, earlier: readonly Ranks[]): Trend {
  const before = mergeRanks(earlier);
  const isFlat = fitInOneBucket(Math.min(window.min, before.min), Math.max(window.max, before.max));
  const score = isFlat ? 0 : scoreOf(window, earlier);
  const baseline = percentile(before, 50);
  const direction = Math.abs(score) < FLAGGED_SCORE ? "steady" : score > 0 ? "up" : "down";
  return { baseline, delta: percentile(window, 50) - baseline, score, direction };
}
