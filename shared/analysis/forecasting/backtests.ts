// The backtests against the points themselves, with their bursts and incidents.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import type { Scratch } from "../scratch.ts";
import { readAt, type Trial } from "./combining.ts";
import { type Course, levelAt } from "./course.ts";
import { BAND } from "./parameters.ts";
import { moved } from "./past.ts";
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
}

/** Mean absolute errors in the backtests, on the past as it was. */
export interface Trust {
  readonly error: number;
  /** Of repeating the last season, or without one the last value. */
  readonly naiveError: number;
}

/** A past, and how it was brought to its present level. */
export interface Levelled extends Points {
  readonly original: Points;
  readonly course: Course;
  readonly scales: boolean;
  /** What the calendar adds to each point. */
  readonly effects: Float64Array;
}

export function missesOf(
  backtests: readonly Trial[],
  past: Levelled,
  timeline: Timeline,
  scratch: Scratch,
): Misses & Trust {
  const most = backtests.length * BAND.sampled;
  const found = {
    leads: scratch.take(most),
    forecasts: scratch.take(most),
    errors: scratch.take(most),
    count: 0,
    error: 0,
    naiveError: 0,
  };
  for (const trial of backtests) addMisses(trial, past, timeline, found);
  const { count } = found;
  return {
    leads: found.leads.subarray(0, count),
    forecasts: found.forecasts.subarray(0, count),
    errors: found.errors.subarray(0, count),
    seasons: (timeline.count - backtests[backtests.length - 1].origin) / timeline.season,
    error: found.error / (count || 1),
    naiveError: found.naiveError / (count || 1),
  };
}

function addMisses(
  trial: Trial,
  { times, values, original, course, scales, effects }: Levelled,
  timeline: Timeline,
  found: Omit<Misses, "seasons"> & Record<"count" | keyof Trust, number>,
): void {
  const { step, period, season } = timeline;
  const from = firstAtLeast(times, timeline.timeOf(trial.origin - 0.5));
  const length = firstAtLeast(times, timeline.timeOf(trial.origin + trial.values.length - 1.5)) - from;
  // A backtest is not told of later shifts, nor of a slope that had not yet shown.
  const seen = times[Math.max(0, from - 1)];
  const level = levelAt(course, seen);
  const change = course.slope && seen >= course.slope.shownAt ? course.slope.change : 0;
  for (let j = 0; j < Math.min(length, BAND.sampled); j++) {
    // The golden ratio's stride falls in step with no rhythm.
    const i = from + (length <= BAND.sampled ? j : Math.floor(((j * 0.618034) % 1) * length));
    const place = timeline.placeOf(times[i]);
    const forecast = readAt(trial, place) + effects[i];
    found.leads[found.count] = Math.max(0, place - trial.origin + 1) / season;
    found.forecasts[found.count] = forecast;
    found.errors[found.count++] = values[i] - forecast;
    const actual = valueAt(original, times[i], step);
    const repeated = Math.min(seen, times[i] - period * Math.ceil((times[i] - seen - step / 2) / period));
    found.error += Math.abs(moved(forecast, course.level, level + change * (times[i] - seen), scales) - actual);
    found.naiveError += Math.abs(valueAt(original, repeated, step) - actual);
  }
}

/** That of the first point from half a step before a time on. Most series are even enough to need no search. */
function valueAt({ times, values }: Points, time: number, step: number): number {
  const guess = Math.max(0, times.length - 1 - Math.round((times[times.length - 1] - time) / step));
  return values[times[guess] === time ? guess : firstAtLeast(times, time - step / 2)];
}
