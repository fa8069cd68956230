// Series here share one grid, and are NaN at the steps where they have no value.

import { withoutGaps } from "../../../math/selection.ts";
import { moments } from "../../../math/vectors.ts";

/** Steps from `from` up to, but not including, `to`. */
export type Run = readonly [from: number, to: number];

/** The stretches in which both series have values. */
export function runsOf(a: Float64Array, b = a): Run[] {
  const runs: Run[] = [];
  for (let step = 0; step < a.length; step++) {
    const from = step;
    while (step < a.length && !Number.isNaN(a[step] + b[step])) step++;
    if (step > from) runs.push([from, step]);
  }
  return runs;
}

/** Rescales in place to a mean of 0 and a sum of squares of 1. Flat values become zeros, and give false. */
export function toUnit(values: Float64Array): boolean {
  const observed = withoutGaps(values);
  const { mean, stddev } = moments(observed);
  const factor = stddev > 0 ? 1 / (stddev * Math.sqrt(observed.length - 1)) : 0;
  for (let i = 0; i < values.length; i++) values[i] = (values[i] - mean) * factor;
  return factor > 0;
}

/** From each step to the next; the last is a gap. */
export function changesOf(values: Float64Array): Float64Array {
  const changes = new Float64Array(values.length).fill(Number.NaN);
  for (let i = 1; i < values.length; i++) changes[i - 1] = values[i] - values[i - 1];
  return changes;
}
