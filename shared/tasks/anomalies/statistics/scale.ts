import { quantile } from "../../../math/statistics.ts";
import { roughQuantile } from "./arrays.ts";

/** From the 5th to the 95th percentile, in standard deviations of a normal distribution. */
const NORMAL_RANGE = 3.3;

/**
 * The size of a change that is as good as noise among these series of one metric. It is a small part of how much the
 * lively ones vary, and of how far apart their levels are, so that blips on idle hosts do not count.
 */
export function trivialChange(sample: readonly Float64Array[]): number {
  const at = (values: Float64Array, share: number): number => roughQuantile(values, 0, values.length, share, 41);
  const deviations = sample.map((values) => (at(values, 0.95) - at(values, 0.05)) / NORMAL_RANGE);
  const levels = sample.map((values) => at(values, 0.5));
  return 0.1 * quantile(deviations, 0.95) + 0.01 * (quantile(levels, 0.95) - quantile(levels, 0.05));
}
