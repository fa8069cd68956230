// One series' forecast. The model of what is normal clears its past, the methods carry that forward, and the slope and
// the calendar's effects are put back.

import { DAY } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import { rangeOf } from "../../math/vectors.ts";
import { type Points, slicePoints } from "../../series/chunk.ts";
import { byTimes } from "../by-times.ts";
import { clockOf } from "../normal/clock.ts";
import { fitNormal, type Normal } from "../normal/normal.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { missesOf, type Trust } from "./backtests.ts";
import { bandOf } from "./bands.ts";
import type { Borrowed } from "./borrowing.ts";
import { combine, readAt } from "./combining.ts";
import { type Course, courseOf, doubtAfter, levelAt } from "./course.ts";
import { BAND, PAST } from "./parameters.ts";
import { atPresentLevel, calmBlocks, effectsAt, effectsOf, moved, scalesWithLevel } from "./past.ts";
import { seasonAt, Timeline } from "./timeline.ts";

/** The arrays have a value for each time that was asked for. They and the model are in the scratch memory. */
export interface Forecast extends Trust {
  readonly values: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly normal: Normal;
  readonly course: Course;
}

export interface Request {
  /** Ascending, and after the past. */
  readonly times: Float64Array;
  /** The share of values that the band is to cover. */
  readonly level: number;
  /** What the series cannot exceed, unless it has. */
  readonly ceiling?: number;
  readonly borrowed?: Borrowed;
}

/** Forecasts one series after another. */
export class Forecaster {
  readonly #zone: Zone;
  readonly #scratch: Scratch;
  readonly #clockOf = byTimes((times) => clockOf(times, this.#zone));

  constructor(zone: Zone, scratch: Scratch) {
    this.#zone = zone;
    this.#scratch = scratch;
  }

  /** The past has `PAST.leastPoints` or more, about `step` apart. */
  forecast(whole: Points, step: number, request: Request): Forecast {
    const { times, ceiling = Number.POSITIVE_INFINITY, borrowed } = request;
    const season = seasonAt(step);
    const reach = season * (season === DAY ? PAST.mostSeasons.ofDays : PAST.mostSeasons.longer);
    const count = whole.times.length;
    const first = Math.min(count - PAST.leastPoints, firstAtLeast(whole.times, whole.times[count - 1] - reach));
    const past = slicePoints(whole, first, count);
    const forecast = this.#carryForward(past, step, request);
    const curves = [forecast.values, forecast.low, forecast.high];
    if (borrowed && !(forecast.course.slope && forecast.normal.clock.span > season)) {
      // The band keeps the width that the series' own past gives it, since its peers' next days are unknown too.
      const relative = { ...past, values: past.values.map((value, i) => value / borrowed.latest(past.times[i])) };
      const { values } = this.#carryForward(relative, step, request, false);
      const moves = values.map((value, i) => value * borrowed.typical(times[i]) - forecast.values[i]);
      for (const curve of curves) for (let i = 0; i < curve.length; i++) curve[i] += moves[i];
    }

    const { min, max } = rangeOf(past.values);
    for (const curve of curves) confine(curve, min >= 0 ? 0 : Number.NEGATIVE_INFINITY, Math.max(ceiling, max));
    return forecast;
  }

  #carryForward(past: Points, step: number, { times, level }: Request, maySlope = true): Forecast {
    const scratch = this.#scratch;
    const normal = fitNormal(past.values, this.#clockOf(past.times), scratch);
    const course = { ...courseOf(normal, scratch), ...(!maySlope && { slope: undefined }) };
    const scales = scalesWithLevel(normal, course);
    const levelled = atPresentLevel(past, course, scales, scratch);
    const steady = levelled === past ? normal : fitNormal(levelled.values, this.#clockOf(levelled.times), scratch);
    const horizon = times[times.length - 1] - course.end;
    const timeline = new Timeline(levelled.times, step, horizon, this.#zone);
    const effects = effectsOf(steady, scratch);
    const blocks = calmBlocks(steady, effects, timeline, horizon, scratch);
    const length = Math.max(1, Math.ceil(timeline.placeOf(times[times.length - 1])) + 1 - timeline.count);
    const [ahead, ...backtests] = combine(blocks, steady.isPositive, timeline, length, scratch);
    const tested = { times: levelled.times, values: levelled.values, original: past, course, scales, effects };
    const { error, naiveError, ...misses } = missesOf(backtests, tested, timeline, scratch);
    const band = bandOf(misses, level, steady.isPositive);

    // An effect that was learnt at a low level must not be blown up at a high one.
    const [added, { min, max }] = [effectsAt(steady, times, scratch), rangeOf(effects)];
    confine(added, min, max);
    const shift = latestShift(course);
    const [values, low, high] = [scratch.take(times.length), scratch.take(times.length), scratch.take(times.length)];
    for (let i = 0; i < times.length; i++) {
      const place = timeline.placeOf(times[i]);
      const flat = readAt(ahead, place) + added[i];
      const lead = times[i] - course.end;
      const blocksAhead = medianOfThree(0, place - timeline.count + 1, PAST.reach * timeline.count);
      const scale = band.scaleAt(blocksAhead / timeline.season, flat);
      const doubt = course.slope ? band.deviations * doubtAfter(course.slope, course.end, lead) : 0;
      const undone = shift.size * Math.min(1, lead / shift.within);
      values[i] = course.slope ? moved(flat, course.level, levelAt(course, times[i]), scales) : flat;
      low[i] = values[i] - Math.max(Math.sqrt((band.down * scale) ** 2 + doubt ** 2), undone);
      high[i] = values[i] + Math.max(Math.sqrt((band.up * scale) ** 2 + doubt ** 2), -undone);
    }
    return { values, low, high, normal, course, error, naiveError };
  }
}

function confine(values: Float64Array, least: number, most: number): void {
  for (let i = 0; i < values.length; i++) values[i] = Math.max(least, Math.min(most, values[i]));
}

/** The backtests saw no shift, but the last one may be undone: by so much, within so long. */
function latestShift({ end, jumps, slope }: Course): { size: number; within: number } {
  const last = jumps[jumps.length - 1];
  if (!last || slope) return { size: 0, within: 1 };
  // A shift that undid the one before it ended an incident.
  const before = jumps[jumps.length - 2]?.size ?? 0;
  return { size: last.size + medianOfThree(0, before, -last.size), within: BAND.undone * (end - last.time) };
}
