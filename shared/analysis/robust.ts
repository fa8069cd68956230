// Small robust statistics that all of the analysis uses.

import { selectQuantile } from "../math/selection.ts";
import type { Scratch } from "./scratch.ts";

export function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** What two estimates agree on: the one nearer to 0, or 0 if their signs differ (the minmod limiter). */
export const agreed = (a: number, b: number): number => medianOfThree(a, b, 0);

/** The 80th percentile of the size of a standard normal value. */
const NORMAL_P80 = 1.28;
const SAMPLED = 31;

/** A first guess at the standard deviation of values around 0, from a few of them. 0 if most are 0. */
export function roughDeviation(values: Float64Array, { few }: Scratch): number {
  const count = Math.min(values.length, SAMPLED);
  // The golden ratio's stride, 633 in 1,024, falls in step with no rhythm.
  for (let i = 0; i < count; i++)
    few[i] = Math.abs(values[count < SAMPLED ? i : (((i * 633) & 1023) * (values.length / 1024)) | 0]);
  return selectQuantile(few, count, 0.8) / NORMAL_P80;
}

/** The standard deviation of values around 0, with none counting for more than three (a one-step Huber estimate). */
export function robustDeviation(values: Float64Array, scratch: Scratch): number {
  const limit = 3 * roughDeviation(values, scratch);
  const most = limit * limit;
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    const square = values[i] * values[i];
    total += Math.min(square, most);
  }
  return Math.sqrt(total / values.length);
}
