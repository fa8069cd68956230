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

/** The changes from each of these steps to the next, as `toUnit` leaves them. The last is a gap. */
export function unitChanges(values: Float64Array, { from, to }: Record<"from" | "to", number>): Float64Array {
  const changes = new Float64Array(to - from).fill(Number.NaN);
  for (let i = from + 1; i < to; i++) changes[i - from - 1] = values[i] - values[i - 1];
  toUnit(changes);
  return changes;
}
