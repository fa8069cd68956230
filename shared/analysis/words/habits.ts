// What one member usually does. It is measured on every step, since a curve is too coarse to show spikes or a typical day.

import { DAY, HOUR, WEEK } from "../../core/duration.ts";
import { weekdayOf } from "../../core/zone.ts";
import { knownAt, selectQuantile, selectQuantiles, withoutGaps } from "../../math/selection.ts";
import { median, sum } from "../../math/statistics.ts";
import { rangeOf, spreadOf } from "../../math/vectors.ts";
import { MONDAY } from "../../series/calendar.ts";
import { centre, countObserved, slotMeans, subtractMovingAverage } from "../features/behaviour/gaps.ts";
import type { Clock } from "../features/kind.ts";

/** A typical day from Monday to Friday, and at weekends; the days of the week; and the months of the year. */
export type CycleName = "weekday" | "weekend" | "week" | "year";

export interface Cycle {
  /** The median in each slot, such as a half-hour, over all periods. NaN for a slot without values. */
  readonly curve: Float32Array;
  /** The mean correlation between two of its periods, less what chance could give. */
  readonly regularity: number;
}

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
  /** In steps, if those bursts come at regular intervals. */
  readonly period?: number;
  /** The share of its values in the central half of the range from `low` to `high`. Near 0 if it has two levels. */
  readonly between: number;
  /** The lag-1 autocorrelation. */
  readonly memory: number;
  readonly cycles: Partial<Record<CycleName, Cycle>>;
}

/** `timing` is absent where the input has no dates. */
export function habitsOf(values: Float64Array, timing?: { readonly clock: Clock; readonly step: number }): Habits {
  const known = withoutGaps(values);
  const { min, max } = known.length > 0 ? rangeOf(known) : { min: Number.NaN, max: Number.NaN };
  const [middle, low, high] = selectQuantiles(known, [0.5, 0.1, 0.9]);
  const [lower, upper] = [low + (high - low) / 4, high - (high - low) / 4];
  const { between, memory } = textureOf(values, spreadOf(values).mean, lower, upper);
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
    memory,
    cycles: timing && max > min ? cyclesOf(values, timing.clock, timing.step) : {},
  };
}

/** How many values lie between `lower` and `upper`, and their lag-1 autocorrelation. */
function textureOf(
  values: Float64Array,
  mean: number,
  lower: number,
  upper: number,
): Pick<Habits, "between" | "memory"> {
  let between = 0;
  let products = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i] > lower && values[i] < upper) between++;
    if (i > 0) products += (values[i] - mean) * (values[i - 1] - mean) || 0;
    squares += (values[i] - mean) * (values[i] - mean) || 0;
  }
  return { between, memory: products / squares || 0 };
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

function periodOf(starts: readonly number[], steps: number): number | undefined {
  // A burst that the start cuts off did not begin there.
  const gaps = starts.slice(1).flatMap((start, i) => (starts[i] === 0 ? [] : start - starts[i]));
  if (gaps.length < 3) return undefined;
  const usual = median(gaps);
  const regular = gaps.filter((gap) => Math.abs(gap - usual) <= Math.max(Number(usual >= 6), 0.15 * usual));
  const isRegular = regular.length >= 0.75 * gaps.length && sum(regular) >= 0.5 * steps;
  return isRegular ? sum(regular) / regular.length : undefined;
}

const MOST_SLOTS_A_DAY = 48;

/** For each position, its cell: the number of its period times `slots`, plus its slot in that period. */
interface Cells {
  readonly slots: number;
  readonly cellOf: Int32Array;
  /** Counted from 1970. */
  readonly firstPeriod: number;
}

type Layout = Partial<Record<"day" | "week" | "year", Cells>>;
const LAYOUTS = new WeakMap<Clock, Layout>();

function layoutOf(clock: Clock, step: number): Layout {
  const days = (clock[clock.length - 1] - clock[0] + step) / DAY;
  const lay = (slots: number, cellAt: (wall: number) => number): Cells => {
    const firstPeriod = Math.floor(cellAt(clock[0]) / slots);
    const cellOf = new Int32Array(clock.length).map((_, i) => Math.floor(cellAt(clock[i])) - firstPeriod * slots);
    return { slots, firstPeriod, cellOf };
  };
  const slots = Math.min(MOST_SLOTS_A_DAY, Math.floor(DAY / step));
  // Daily and monthly points may lie a little before midnight, depending on the season.
  const lead = step >= DAY ? DAY / 8 : 0;
  const monthAt = (date: Date): number => 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
  return {
    day: step <= 6 * HOUR && days >= 1.9 ? lay(slots, (wall) => (wall * slots) / DAY + 1e-6) : undefined,
    week: step <= DAY && days >= 20 ? lay(7, (wall) => (7 * (wall + lead - MONDAY)) / WEEK + 1e-6) : undefined,
    year: step <= 93 * DAY && days >= 700 ? lay(12, (wall) => monthAt(new Date(wall + lead))) : undefined,
  };
}

function cyclesOf(values: Float64Array, clock: Clock, step: number): Habits["cycles"] {
  const layout = LAYOUTS.get(clock) ?? layoutOf(clock, step);
  LAYOUTS.set(clock, layout);
  const [days, weeks, years] = [layout.day, layout.week, layout.year].map((cells) =>
    cells ? periodsOf(values, cells) : [],
  );
  const isWeekend = ({ number }: Period): boolean => weekdayOf(number * DAY) >= 5;
  return {
    weekday: cycleOf(days.filter((day) => !isWeekend(day))),
    weekend: cycleOf(days.filter(isWeekend)),
    week: cycleOf(weeks),
    year: cycleOf(years),
  };
}

interface Period {
  readonly number: number;
  readonly means: Float64Array;
  /** Less the moving average, so that growth does not pass for a rhythm. */
  readonly detrended: Float64Array;
}

function periodsOf(values: Float64Array, { slots, cellOf, firstPeriod }: Cells): Period[] {
  const count = Math.floor(cellOf[cellOf.length - 1] / slots) + 1;
  const means = slotMeans(values, cellOf, count * slots);
  const detrended = means.slice();
  subtractMovingAverage(detrended, slots);
  return Array.from({ length: count }, (_, i) => ({
    number: firstPeriod + i,
    means: means.subarray(i * slots, (i + 1) * slots),
    detrended: detrended.subarray(i * slots, (i + 1) * slots),
  })).filter((period) => period.means.some((value) => !Number.isNaN(value)));
}

function cycleOf(periods: readonly Period[]): Cycle | undefined {
  if (periods.length === 0) return undefined;
  const slots = periods[0].means.length;
  const [rows, known] = [periods.map(({ means }) => means), new Float64Array(periods.length)];
  const curve = new Float32Array(slots).map((_, slot) => selectQuantile(known, knownAt(rows, slot, known), 0.5));
  // The length of a sum of unit vectors gives their mean correlation, in which each period has one vote.
  const total = new Float64Array(slots);
  for (const { detrended } of periods) {
    const length = centre(detrended) * Math.sqrt(countObserved(detrended));
    for (let slot = 0; slot < slots; slot++) total[slot] += detrended[slot] / length || 0;
  }
  const { length: count } = periods;
  const pairs = count * (count - 1);
  const correlation = (sum(total.map((value) => value * value)) - count) / pairs;
  return { curve, regularity: count > 1 ? correlation - 2 / Math.sqrt(pairs * slots) : 0 };
}

/** NaN if none is known. */
export function medianOfKnown(values: readonly number[]): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return known.length > 0 ? median(known) : Number.NaN;
}
