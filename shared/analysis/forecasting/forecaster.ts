// One series' forecast. The model of what is normal clears its past, the methods carry that forward, and the slope and
// the calendar's effects are put back.

import { DAY } from "../../core/duration.ts";
import type { Zone } from "../../core/zone.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import { areEqual } from "../../math/vectors.ts";
import { type Points, slicePoints } from "../../series/chunk.ts";
import { type Clock, clockOf } from "../normal/clock.ts";
import { fitNormal, type Normal } from "../normal/normal.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { missesOf, type Trust, trustOf } from "./backtests.ts";
import { bandOf } from "./bands.ts";
import type { Borrowed } from "./borrowing.ts";
import { combine, readAt } from "./combining.ts";
import { type Course, courseOf, doubtAfter, levelAt } from "./course.ts";
import { BAND, PAST } from "./parameters.ts";
import { atPresentLevel, calmBlocks, effectsAt, moved, scalesWithLevel } from "./past.ts";
import { seasonAt, Timeline } from "./timeline.ts";

/** The arrays have a value for each time that was asked for. */
export interface Forecast extends Trust {
  readonly values: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** The model of the past, in the scratch memory. */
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

const CLOCKS_KEPT = 4;

/** Forecasts one series after another. It keeps what follows from their times, since the next often has the same. */
export class Forecaster {
  readonly #zone: Zone;
  readonly #scratch: Scratch;
  #clocks: Clock[] = [];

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

    const [least, most] = extent(past.values);
    const [bottom, top] = [least >= 0 ? 0 : Number.NEGATIVE_INFINITY, Math.max(ceiling, most)];
    for (const curve of curves)
      for (let i = 0; i < curve.length; i++) curve[i] = Math.max(bottom, Math.min(top, curve[i]));
    return forecast;
  }

  #carryForward(past: Points, step: number, { times, level }: Request, maySlope = true): Forecast {
    const scratch = this.#scratch;
    const normal = this.#fit(past);
    const course = { ...courseOf(normal, scratch), ...(!maySlope && { slope: undefined }) };
    const scales = scalesWithLevel(normal, course);
    const levelled = atPresentLevel(past, course, scales);
    const steady = levelled === past ? normal : this.#fit(levelled);
    const horizon = times[times.length - 1] - course.end;
    const timeline = new Timeline(steady.clock.times, step, horizon, this.#zone);
    const { count, season, longSeason } = timeline;
    const effects = effectsAt(steady, steady.clock.times);
    const series = {
      values: calmBlocks(steady, effects, timeline, horizon),
      season,
      longSeason,
      isPositive: steady.isPositive,
    };
    const length = Math.max(1, Math.ceil(timeline.placeOf(times[times.length - 1])) + 1 - count);
    const { ahead, backtests } = combine(series, length, scratch);

    // An effect that was learnt at a low level must not be blown up at a high one.
    const [least, most] = extent(effects);
    const [flat, values] = [effectsAt(steady, times), new Float64Array(times.length)];
    for (let i = 0; i < times.length; i++) {
      flat[i] = readAt(ahead, timeline.placeOf(times[i])) + medianOfThree(least, flat[i], most);
      values[i] = course.slope ? moved(flat[i], course.level, levelAt(course, times[i]), scales) : flat[i];
    }

    const misses = missesOf(backtests, steady, effects, timeline, scratch);
    const trust = trustOf(misses, past, course, scales, season > 1 ? seasonAt(step) : step, step);
    const band = bandOf(misses, level, steady.isPositive);
    const [low, high] = [values.slice(), values.slice()];
    for (let i = 0; i < times.length; i++) {
      const lead = times[i] - course.end;
      const scale = band.scaleAt(
        medianOfThree(0, timeline.placeOf(times[i]) - count + 1, PAST.reach * count) / season,
        flat[i],
      );
      const doubt = course.slope ? band.deviations * doubtAfter(course.slope, course.end, lead) : 0;
      low[i] -= Math.max(Math.hypot(band.down * scale, doubt), wayBack(course, lead, -1));
      high[i] += Math.max(Math.hypot(band.up * scale, doubt), wayBack(course, lead, 1));
    }
    return { values, low, high, normal, course, ...trust };
  }

  #fit({ times, values }: Points): Normal {
    const known = this.#clocks.find((clock) => clock.times.length === times.length && areEqual(clock.times, times));
    const clock = known ?? clockOf(times, this.#zone);
    if (!known) this.#clocks = [clock, ...this.#clocks.slice(0, CLOCKS_KEPT - 1)];
    return fitNormal(values, clock, this.#scratch);
  }
}

/** The backtests saw no shift, but the last one may be undone. This is how far that could go in one direction. */
function wayBack({ end, jumps, slope }: Course, lead: number, direction: number): number {
  const last = jumps[jumps.length - 1];
  if (!last || slope) return 0;
  // A shift that undid the one before it ended an incident.
  const before = jumps[jumps.length - 2]?.size ?? 0;
  const size = last.size + medianOfThree(0, before, -last.size);
  return -direction * size * Math.min(1, lead / (BAND.undone * (end - last.time)));
}
