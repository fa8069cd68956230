import { median, sum } from "../../../math/statistics.ts";
import { fitInOneBucket, mergeBuckets, rankSum } from "./buckets.ts";
import { bucketsIn, type Distribution, mergeDistributions, percentile } from "./distribution.ts";
import { isUsualMove, type Judged, MOVE_SCORE, PAST, type PastRules, recentAt } from "./past.ts";
import type { Window } from "./series.ts";

/** Chance alone reaches this score in at most about 3 of 1,000 windows. */
export const FLAGGED_SCORE = 3;
export const STRONG_SCORE = 5;

/** Noise in a mean rank that no number of events removes, so that a huge stream is not flagged for a trifle. */
const LEAST_NOISE = 0.005;

export const UNTESTED = `Nothing can be said of trends yet: a window needs a dozen events or so, or ${PAST.least} windows before it.`;
/** As a share of the values' size: twice what a sketch's rounding can move a median. */
const LEAST_RANGE = 0.04;

export interface Trend {
  /** The median of the earlier windows' events. */
  readonly baseline: number;
  /** The window's median less the baseline. */
  readonly delta: number;
  readonly score: number;
  readonly direction: "up" | "down" | "steady";
}

/** How a window was judged. It has no direction if nothing could have made it other than steady. */
export interface Verdict extends Omit<Trend, "direction"> {
  readonly direction: Trend["direction"] | null;
  readonly couldBeStrong: boolean;
}

/** Some events, and their mean rank on a scale from 0 to 1. */
interface Ranked {
  readonly count: number;
  readonly rank: number;
}

/** With the variance between them, as a multiple of what chance explains: a rank's own is 1/12. */
function pool(parts: readonly Ranked[]): Ranked & { readonly scatter: number } {
  const count = sum(parts.map((part) => part.count));
  const rank = sum(parts.map((part) => part.count * part.rank)) / count;
  const squares = sum(parts.map((part) => part.count * (part.rank - rank) * (part.rank - rank)));
  return { count, rank, scatter: (12 * squares) / Math.max(1, parts.length - 1) };
}

/**
 * The Mann-Whitney test of a window against those before it. Ranks assume no shape of distribution, and a few events
 * cannot reach a high score however extreme they are: `ceiling` is the most that these could.
 */
function rankTest(window: Distribution, earlier: readonly Distribution[]): { score: number; ceiling: number } {
  if (earlier.length === 0) return { score: 0, ceiling: 0 };
  const all = [window, ...earlier];
  const [buckets, events] = [mergeBuckets(all.map(bucketsIn)), sum(all.map(({ count }) => count))];
  const ranked = all.map((one) => ({ count: one.count, rank: rankSum(bucketsIn(one), buckets) / events / one.count }));
  const { count, rank } = ranked[0];
  const usual = pool(ranked.slice(1));

  // Where the earlier windows differ by clearly more than chance explains, so may this one. The last of them is left
  // out of that if it leans this one's way: a shift seldom begins just as a window does.
  const leans = (ranked[earlier.length].rank - usual.rank) * (rank - usual.rank) > 0;
  const { scatter } = leans && earlier.length > 3 ? pool(ranked.slice(1, -1)) : usual;
  const variance = (Math.max(1, scatter - 1) * (count + usual.count + 1)) / (12 * count * usual.count);
  const error = Math.sqrt(variance + LEAST_NOISE ** 2);
  return { score: (rank - usual.rank) / error, ceiling: 0.5 / error };
}

/** How far a median lies outside those of the past since its last step: 0 within their range, and 3 at one range more. */
function rangeTest({ samples, p50: median }: Omit<Judged, "score">, past: readonly Judged[]): number | undefined {
  // The first few events of a busy window say little of its median.
  if (past.length < PAST.least || past.slice(-PAST.least).every((earlier) => earlier.samples > 2 * samples))
    return undefined;
  let [low, high, from] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, past.length];
  const isOutside = (earlier: Judged): boolean => earlier.p50 < low || earlier.p50 > high;
  const isStep = (): boolean =>
    Math.min(from, past.length - from) >= PAST.least && past.slice(from - PAST.least, from).every(isOutside);
  while (from > 0 && !isStep()) {
    low = Math.min(low, past[--from].p50);
    high = Math.max(high, past[from].p50);
    if (low <= median && median <= high) return 0;
  }
  const [size, isFall] = [Math.max(-low, high), median < low];
  // A past of zeros gives no measure of how far.
  if (size === 0) return Math.sign(median) * STRONG_SCORE;
  // What cannot be negative has little room to fall, so a fall is measured by its ratio.
  const scaled = (value: number): number =>
    isFall && median >= 0 ? Math.log(value / size + LEAST_RANGE) : value / size;
  // A short past understates the range.
  const range = (scaled(high) - scaled(low)) * Math.sqrt(PAST.most / (past.length - from));
  const excess = scaled(median) - scaled(isFall ? low : high);
  return Math.sign(excess) + (2 * excess) / Math.max(range, LEAST_RANGE);
}

/**
 * Judges a window by the ranks of its events among those of the `windows` before it; and where those could not be strong,
 * by the range of its series' `past`.
 */
export function trendOf(
  { start, distribution: window }: Window,
  windows: readonly Window[],
  past: readonly Judged[],
  rules: PastRules,
): Verdict | undefined {
  const [own, recent] = [{ start, samples: window.count, p50: percentile(window, 50) }, recentAt(start, past, rules)];
  const earlier = windows.map(({ distribution }) => distribution);
  const { score: ranked, ceiling } = rankTest(window, earlier);
  const far = ceiling < STRONG_SCORE ? rangeTest(own, recent) : 0;
  const before = earlier.length > 0 ? mergeDistributions(earlier) : undefined;
  const baseline = before ? percentile(before, 50) : median(recent.slice(-PAST.least).map(({ p50 }) => p50));
  const isFlat = before && fitInOneBucket(Math.min(window.min, before.min), Math.max(window.max, before.max));
  let score = isFlat ? 0 : far && Math.abs(far) > Math.abs(ranked) ? far : ranked;
  if (Math.abs(score) > MOVE_SCORE && isUsualMove({ ...own, score }, past, rules))
    score = Math.sign(score) * MOVE_SCORE;
  if (!before && far === undefined) return undefined;
  const quiet = far !== undefined || ceiling >= FLAGGED_SCORE ? "steady" : null;
  const direction = Math.abs(score) < FLAGGED_SCORE ? quiet : score > 0 ? "up" : "down";
  return { baseline, delta: own.p50 - baseline, score, direction, couldBeStrong: far !== undefined };
}
