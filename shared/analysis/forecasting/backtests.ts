// The backtests against the points themselves, with their bursts and incidents.

import { firstAtLeast, sum } from "../../math/statistics.ts";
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
  { times, values, original, course, scales, effects }: Levelled,
  timeline: Timeline,
  scratch: Scratch,
): Misses & Trust {
  const { step, period, season } = timeline;
  const pointAt = (block: number): number => firstAtLeast(times, timeline.timeOf(block - 0.5));
  const spans = backtests.map(({ origin, values }) => [pointAt(origin), pointAt(origin + values.length - 1)]);
  const count = sum(spans.map(([from, to]) => Math.min(to - from, BAND.sampled)));
  const [leads, forecasts, errors] = [scratch.take(count), scratch.take(count), scratch.take(count)];
  const trust = { error: 0, naiveError: 0 };
  let at = 0;
  for (const [which, trial] of backtests.entries()) {
    const [from, to] = spans[which];
    const [taken, seen] = [Math.min(to - from, BAND.sampled), times[Math.max(0, from - 1)]];
    // A backtest is not told of later shifts, nor of a slope that had not yet shown.
    const [level, change] = [
      levelAt(course, seen),
      course.slope && seen >= course.slope.shownAt ? course.slope.change : 0,
    ];
    for (let j = 0; j < taken; j++, at++) {
      // The golden ratio's stride falls in step with no rhythm.
      const i = from + (taken === to - from ? j : Math.floor(((j * 0.618034) % 1) * (to - from)));
      const place = timeline.placeOf(times[i]);
      leads[at] = Math.max(0, place - trial.origin + 1) / season;
      forecasts[at] = readAt(trial, place) + effects[i];
      errors[at] = values[i] - forecasts[at];
      const actual = valueAt(original, times[i], step);
      const repeated = Math.min(seen, times[i] - period * Math.ceil((times[i] - seen - step / 2) / period));
      trust.error +=
        Math.abs(moved(forecasts[at], course.level, level + change * (times[i] - seen), scales) - actual) / count;
      trust.naiveError += Math.abs(valueAt(original, repeated, step) - actual) / count;
    }
  }
  return {
    leads,
    forecasts,
    errors,
    seasons: (timeline.count - backtests[backtests.length - 1].origin) / season,
    ...trust,
  };
}

/** That of the first point from half a step before a time on. Most series are even enough to need no search. */
function valueAt({ times, values }: Points, time: number, step: number): number {
  const guess = Math.max(0, times.length - 1 - Math.round((times[times.length - 1] - time) / step));
  return values[times[guess] === time ? guess : firstAtLeast(times, time - step / 2)];
}
