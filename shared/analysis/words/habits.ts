// What one member usually does. It is measured on every step, since a curve is too coarse to show spikes.

import { selectQuantile, withoutGaps } from "../../math/selection.ts";
import { median, sum } from "../../math/statistics.ts";
import { rangeOf, spreadOf } from "../../math/vectors.ts";

/** A typical day from Monday to Friday, and at weekends; the days of the week; and the months of the year. */
export type CycleName = "weekday" | "weekend" | "week" | "year";

/** In the data's units, with NaN for a slot without values. A series has only the cycles that it repeats. */
export type TypicalCycles = Partial<Record<CycleName, Float32Array>>;

/** Of one track, in the data's units. */
export interface Habits {
  readonly min: number;
  /** The 10th, 50th and 90th percentile. */
  readonly low: number;
  readonly middle: number;
  readonly high: number;
  readonly max: number;
  /** The steps that have a value. */
  readonly steps: number;
  /** How often it rises half of the way from its middle to its greatest value, and falls likewise. */
  readonly bursts: number;
  readonly drops: number;
  /** In steps, if those bursts come at regular intervals, and else NaN. */
  readonly period: number;
  /** The share of its values in the central half of the range from `low` to `high`. Near 0 if it has two levels. */
  readonly between: number;
  /** The lag-1 autocorrelation. */
  readonly memory: number;
  readonly cycles: TypicalCycles;
}

export function habitsOf(values: Float64Array, cycles: TypicalCycles): Habits {
  const known = withoutGaps(values);
  const { min, max } = known.length > 0 ? rangeOf(known) : { min: Number.NaN, max: Number.NaN };
  const [middle, low, high] = [0.5, 0.1, 0.9].map((share) => selectQuantile(known, known.length, share));
  const [lower, upper] = [low + (high - low) / 4, high - (high - low) / 4];
  const { mean, stddev } = spreadOf(values);
  let between = 0;
  let products = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i] > lower && values[i] < upper) between++;
    if (i > 0) products += (values[i] - mean) * (values[i - 1] - mean) || 0;
  }
  const rises = excursionsOf(values, middle, max);
  return {
    min,
    low,
    middle,
    high,
    max,
    steps: known.length,
    bursts: rises.length,
    drops: excursionsOf(values, middle, min).length,
    period: periodOf(rises, known.length),
    between: between / known.length,
    memory: products / known.length / stddev ** 2 || 0,
    cycles,
  };
}

/** Where the values get half of the way from `rest` to `extreme`. They must come most of the way back to count again. */
function excursionsOf(values: Float64Array, rest: number, extreme: number): number[] {
  const starts: number[] = [];
  for (let i = 0, isAway = false; i < values.length && extreme !== rest; i++) {
    const way = (values[i] - rest) / (extreme - rest);
    if (way > 0.5 && !isAway) starts.push(i);
    if (way > 0.5 || way < 0.15) isAway = way > 0.5;
  }
  return starts;
}

function periodOf(starts: readonly number[], steps: number): number {
  // A burst that the start cuts off did not begin there.
  const gaps = starts.slice(1).flatMap((start, i) => (starts[i] === 0 ? [] : start - starts[i]));
  const usual = median(gaps);
  const regular = gaps.filter((gap) => Math.abs(gap - usual) <= Math.max(Number(usual >= 6), 0.15 * usual));
  const isRegular = gaps.length >= 3 && regular.length >= 0.75 * gaps.length && sum(regular) >= 0.5 * steps;
  return isRegular ? sum(regular) / regular.length : Number.NaN;
}
