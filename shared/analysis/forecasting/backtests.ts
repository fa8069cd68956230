// The backtests against the points themselves, with their bursts and incidents.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Normal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import { levelAt } from "./course.ts";
import type { Trial } from "./kernel/combining.wasm.ts";
import { BAND } from "./parameters.ts";
import type { Past } from "./past.ts";
import type { Timeline } from "./timeline.ts";

/** Each array has an entry for each point of each backtest. */
export interface Misses {
  /** From the last time that the backtest had seen, in seasons. */
  readonly leads: Float64Array;
  /** At the series' present level. */
  readonly forecasts: Float64Array;
  readonly errors: Float64Array;
  /** How many seasons the backtests cover. */
  readonly seasons: number;
  /** Mean absolute errors on the past as it was: their own, and that of repeating the last season or else value. */
  readonly error: number;
  readonly naiveError: number;
}

/** A trial's value at a place between two, or at the nearer end. */
export function readAt({ origin, values }: Trial, place: number): number {
  const inside = Math.max(0, Math.min(values.length - 1, place - origin + 1));
  const before = Math.floor(inside);
  return values[before] + (inside - before) * (values[Math.ceil(inside)] - values[before]);
}

export function missesOf(backtests: readonly Trial[], past: Past, timeline: Timeline, scratch: Scratch): Misses {
  const [{ normal, steady, course, effects }, { step, period, season }] = [past, timeline];
  const { times } = steady.clock;
  const [leads, forecasts, errors] = [0, 1, 2].map(() => scratch.take(backtests.length * BAND.sampled));
  let [count, error, naiveError] = [0, 0, 0];
  for (const trial of backtests) {
    const from = firstAtLeast(times, timeline.timeOf(trial.origin - 0.5));
    const length = firstAtLeast(times, timeline.timeOf(trial.origin + trial.values.length - 1.5)) - from;
    // A backtest is not told of later shifts, nor of a slope that had not yet shown.
    const seen = times[Math.max(0, from - 1)];
    const level = levelAt(course, seen);
    const change = course.slope && seen >= course.slope.shownAt ? course.slope.change : 0;
    for (let j = 0; j < Math.min(length, BAND.sampled); j++, count++) {
      // The golden ratio's stride falls in step with no rhythm.
      const i = from + (length <= BAND.sampled ? j : Math.floor(((j * 0.618034) % 1) * length));
      const place = timeline.placeOf(times[i]);
      leads[count] = Math.max(0, place - trial.origin + 1) / season;
      forecasts[count] = readAt(trial, place) + effects[i];
      errors[count] = steady.values[i] - forecasts[count];
      const actual = valueAt(normal, times[i], step);
      const repeated = Math.min(seen, times[i] - period * Math.ceil((times[i] - seen - step / 2) / period));
      error += Math.abs(past.atLevel(forecasts[count], level + change * (times[i] - seen)) - actual);
      naiveError += Math.abs(valueAt(normal, repeated, step) - actual);
    }
  }
  return {
    leads: leads.subarray(0, count),
    forecasts: forecasts.subarray(0, count),
    errors: errors.subarray(0, count),
    seasons: (timeline.count - backtests[backtests.length - 1].origin) / season,
    error: error / (count || 1),
    naiveError: naiveError / (count || 1),
  };
}

/** That of the first point from half a step before a time on. Most series are even enough to need no search. */
function valueAt({ clock: { times }, values }: Normal, time: number, step: number): number {
  const guess = Math.max(0, times.length - 1 - Math.round((times[times.length - 1] - time) / step));
  return values[times[guess] === time ? guess : firstAtLeast(times, time - step / 2)];
}
