// One series' forecast. The model of what is normal clears its past, the methods carry that forward, and the slope and
// the calendar's effects are put back.

import { DAY } from "../../core/duration.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import { rangeOf } from "../../math/vectors.ts";
import { type Points, slicePoints } from "../../series/chunk.ts";
import type { Clock } from "../normal/clock.ts";
import { fitNormal, type Normal } from "../normal/normal.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { type Misses, missesOf, readAt } from "./backtests.ts";
import { bandOf } from "./bands.ts";
import type { Borrowed } from "./borrowing.ts";
import { type Course, courseOf, doubtAfter, levelAt } from "./course.ts";
import { combine } from "./kernel/combining.wasm.ts";
import { BAND, PAST } from "./parameters.ts";
import { calmBlocks, effectsAt, levelled } from "./past.ts";
import { seasonAt, Timeline } from "./timeline.ts";

/** The arrays have a value for each time that was asked for. They and the model are in the scratch memory. */
export interface Forecast extends Pick<Misses, "error" | "naiveError"> {
  readonly values: Float64Array;
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly normal: Normal;
  readonly course: Course;
}

export interface Request {
  /** Ascending, and after the past, whose points are about `step` apart. */
  readonly times: Float64Array;
  readonly step: number;
  /** The share of values that the band is to cover. */
  readonly level: number;
  /** What the series cannot exceed, unless it has. */
  readonly ceiling?: number;
  readonly borrowed?: Borrowed;
  clockOf(times: Float64Array): Clock;
}

/** The past has `PAST.leastPoints` or more. */
export function forecastOf(whole: Points, request: Request, scratch: Scratch): Forecast {
  const { times, step, ceiling = Number.POSITIVE_INFINITY, borrowed } = request;
  const season = seasonAt(step);
  const reach = season * (season === DAY ? PAST.mostSeasons.ofDays : PAST.mostSeasons.longer);
  const count = whole.times.length;
  const first = Math.min(count - PAST.leastPoints, firstAtLeast(whole.times, whole.times[count - 1] - reach));
  const past = slicePoints(whole, first, count);
  const normal = fitNormal(past.values, request.clockOf(past.times), scratch);
  const forecast = carryForward(normal, courseOf(normal, scratch), request, scratch);
  const curves = [forecast.values, forecast.low, forecast.high];
  if (borrowed && !(forecast.course.slope && normal.clock.span > season)) {
    // The band keeps the width that the series' own past gives it, since its peers' next days are unknown too.
    const ratios = past.values.map((value, i) => value / borrowed.latest(past.times[i]));
    const relative = fitNormal(ratios, normal.clock, scratch);
    const { values } = carryForward(relative, { ...courseOf(relative, scratch), slope: undefined }, request, scratch);
    const moves = values.map((value, i) => value * borrowed.typical(times[i]) - forecast.values[i]);
    for (const curve of curves) for (let i = 0; i < curve.length; i++) curve[i] += moves[i];
  }

  const { min, max } = rangeOf(past.values);
  const [least, most] = [min >= 0 ? 0 : Number.NEGATIVE_INFINITY, Math.max(ceiling, max)];
  for (const curve of curves) for (let i = 0; i < curve.length; i++) curve[i] = medianOfThree(least, curve[i], most);
  return forecast;
}

function carryForward(normal: Normal, course: Course, { times, step, level }: Request, scratch: Scratch): Forecast {
  const past = levelled(normal, course, scratch);
  const { isPositive } = past.steady;
  const last = times[times.length - 1];
  const timeline = new Timeline(past.steady.clock, step, last - course.end);
  const blocks = calmBlocks(past, timeline, last - course.end, scratch);
  const length = Math.max(1, Math.ceil(timeline.placeOf(last)) + 1 - timeline.count);
  const [ahead, ...backtests] = combine({ ...timeline, values: blocks, isPositive }, length, scratch);
  const misses = missesOf(backtests, past, timeline, scratch);
  const band = bandOf(misses, level, isPositive);

  const [added, shift] = [effectsAt(past, times, scratch), latestShift(course)];
  const [values, low, high] = [scratch.take(times.length), scratch.take(times.length), scratch.take(times.length)];
  for (let i = 0; i < times.length; i++) {
    const place = timeline.placeOf(times[i]);
    const flat = readAt(ahead, place) + added[i];
    const lead = times[i] - course.end;
    const blocksAhead = medianOfThree(0, place - timeline.count + 1, PAST.reach * timeline.count);
    const scale = band.scaleAt(blocksAhead / timeline.season, flat);
    const doubt = course.slope ? band.deviations * doubtAfter(course.slope, course.end, lead) : 0;
    const undone = shift.size * Math.min(1, lead / shift.within);
    values[i] = course.slope ? past.atLevel(flat, levelAt(course, times[i])) : flat;
    low[i] = values[i] - Math.max(Math.sqrt((band.down * scale) ** 2 + doubt ** 2), undone);
    high[i] = values[i] + Math.max(Math.sqrt((band.up * scale) ** 2 + doubt ** 2), -undone);
  }
  return { values, low, high, error: misses.error, naiveError: misses.naiveError, normal, course };
}

/** The backtests saw no shift, but the last one may be undone: by so much, within so long. */
function latestShift({ end, jumps, slope }: Course): { size: number; within: number } {
  const last = jumps[jumps.length - 1];
  if (!last || slope) return { size: 0, within: 1 };
  // A shift that undid the one before it ended an incident.
  const before = jumps[jumps.length - 2]?.size ?? 0;
  return { size: last.size + medianOfThree(0, before, -last.size), within: BAND.undone * (end - last.time) };
}
