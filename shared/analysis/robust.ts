// Small robust statistics that all of the analysis uses.

import { selectQuantile } from "../math/selection.ts";
import type { Scratch } from "./scratch.ts";

export function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** The same but for rounding, and without branches, which noise makes slow. */
export function middleOfThree(a: number, b: number, c: number): number {
  const sum = a + b - 2 * c;
  const apart = Math.abs(a - b);
  return (a + b) / 2 + (Math.abs(sum - apart) - Math.abs(sum + apart)) / 4;
}

const runAt = (values: Float64Array, at: number): number => middleOfThree(values[at], values[at + 1], values[at + 2]);

/** Tukey's ninther: the median of three medians of three. Runs that are unevenly spaced fall in step with no job. */
function ninther(values: Float64Array, from: number, to: number): number {
  const between = from + Math.ceil(0.45 * (to - from - 3));
  return middleOfThree(runAt(values, from), runAt(values, between), runAt(values, to - 3));
}

/** From 9 or 27 of the values, where there are so many, and otherwise exact. None may be NaN. */
export function roughMedian(values: Float64Array, from: number, to: number, scratch: Scratch): number {
  const count = to - from;
  if (count < 9) return scratch.median(values, from, to);
  if (count < 27) return ninther(values, from, to);
  const [second, third] = [from + Math.floor(count / 3), to - Math.floor(count / 3)];
  const margin = Math.floor((count - 27) / 12);
  return middleOfThree(
    ninther(values, from, second - margin),
    ninther(values, second, third - margin),
    ninther(values, third, to),
  );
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
