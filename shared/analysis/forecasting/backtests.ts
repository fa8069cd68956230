// The backtests against the points themselves, with their bursts and incidents.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import type { Normal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import { readAt, type Trial } from "./combining.ts";
import { type Course, levelAt } from "./course.ts";
import { BAND } from "./parameters.ts";
import { moved } from "./past.ts";
import type { Timeline } from "./timeline.ts";

/** Each array has an entry for each point of each backtest. */
export interface Misses {
  /** The last time that the backtest had seen, and the time that it forecast. */
  readonly origins: Float64Array;
  readonly times: Float64Array;
  /** From the one to the other, in seasons. */
  readonly leads: Float64Array;
  /** At the series' present level. */
  readonly forecasts: Float64Array;
  readonly errors: Float64Array;
  /** How many seasons the backtests cover. */
  readonly seasons: number;
}

/** Mean absolute errors in the backtests. */
export interface Trust {
  readonly error: number;
  /** Of repeating the last season, or without one the last value. */
  readonly naiveError: number;
}

export function missesOf(
  backtests: readonly Trial[],
  { clock, values }: Normal,
  effects: Float64Array,
  timeline: Timeline,
  scratch: Scratch,
): Misses {
  const placeAt = (block: number): number => firstAtLeast(clock.times, timeline.timeOf(block - 0.5));
  const spans = backtests.map(({ origin, values }) => [placeAt(origin), placeAt(origin + values.length - 1)]);
  const count = spans.reduce((total, [from, to]) => total + Math.min(to - from, BAND.sampled), 0);
  const [origins, times, leads, forecasts, errors] = [0, 1, 2, 3, 4].map(() => scratch.take(count));
  let at = 0;
  for (const [which, trial] of backtests.entries()) {
    const [from, to] = spans[which];
    const taken = Math.min(to - from, BAND.sampled);
    for (let j = 0; j < taken; j++, at++) {
      // The golden ratio's stride falls in step with no rhythm.
      const i = from + (taken === to - from ? j : Math.floor(((j * 0.618034) % 1) * (to - from)));
      const place = timeline.placeOf(clock.times[i]);
      origins[at] = clock.times[Math.max(0, from - 1)];
      times[at] = clock.times[i];
      leads[at] = Math.max(0, place - trial.origin + 1) / timeline.season;
      forecasts[at] = readAt(trial, place) + effects[i];
      errors[at] = values[i] - forecasts[at];
    }
  }
  const seasons = (timeline.count - backtests[backtests.length - 1].origin) / timeline.season;
  return { origins, times, leads, forecasts, errors, seasons };
}

/** On the past as it was. A backtest is not told of later shifts, nor of a slope that had not yet shown. */
export function trustOf(
  { origins, times, forecasts }: Misses,
  past: Points,
  course: Course,
  scales: boolean,
  season: number,
  step: number,
): Trust {
  const valueAt = (time: number): number => past.values[firstAtLeast(past.times, time - step / 2)];
  const { slope } = course;
  let [error, naiveError] = [0, 0];
  for (let i = 0; i < times.length; i++) {
    const lead = times[i] - origins[i];
    const level = levelAt(course, origins[i]) + (slope && origins[i] >= slope.shownAt ? slope.change * lead : 0);
    const actual = valueAt(times[i]);
    const same = times[i] - season * Math.ceil((lead - step / 2) / season);
    error += Math.abs(moved(forecasts[i], course.level, level, scales) - actual) / times.length;
    naiveError += Math.abs(valueAt(Math.min(origins[i], same)) - actual) / times.length;
  }
  return { error, naiveError };
}
