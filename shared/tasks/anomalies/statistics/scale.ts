import { quantile } from "../../../math/statistics.ts";
import { sortSome } from "./arrays.ts";

/** From the 5th to the 95th percentile, in standard deviations of a normal distribution. */
const NORMAL_RANGE = 3.3;
/** Values of each series. */
const SAMPLED = 41;
/** The sample is in random order, and this many of it show its percentiles. */
const MOST_SERIES = 500;

/**
 * The size of a change that is as good as noise among these series of one metric. It is a small part of how much the
 * lively ones vary, and of how far apart their levels are, so that blips on idle hosts do not count.
 */
export function trivialChange(sample: readonly Float64Array[]): number {
  const deviations: number[] = [];
  const levels: number[] = [];
  for (const values of sample.slice(0, MOST_SERIES)) {
    const sorted = sortSome(values, 0, values.length, SAMPLED);
    const at = (share: number): number => sorted[Math.floor(share * Math.min(values.length, SAMPLED))];
    deviations.push((at(0.95) - at(0.05)) / NORMAL_RANGE);
    levels.push(at(0.5));
  }
  return 0.1 * quantile(deviations, 0.95) + 0.01 * (quantile(levels, 0.95) - quantile(levels, 0.05));
}
