// What the simple methods cannot follow is taken out of the past first: shifts, a slope, incidents, the calendar's effects.

import { HOUR, WEEK } from "../../core/duration.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import { areWithin, rangeOf } from "../../math/vectors.ts";
import type { Points } from "../../series/chunk.ts";
import type { Normal } from "../normal/normal.ts";
import { project } from "../normal/projection.ts";
import { profileAt } from "../normal/rhythm.ts";
import type { Scratch } from "../scratch.ts";
import { type Course, levelAt } from "./course.ts";
import { COMBINING, INCIDENT, PAST } from "./parameters.ts";
import { seasonAt, type Timeline } from "./timeline.ts";

export function pointsWhere({ times, values }: Points, isKept: (place: number) => boolean): Points {
  return { times: times.filter((_, i) => isKept(i)), values: values.filter((_, i) => isKept(i)) };
}

/** A value at one level, had the level been another. */
export const moved = (value: number, from: number, to: number, scales: boolean): number =>
  scales && from > 0 ? (value * to) / from : value + to - from;

/** Whether the rhythm grew and shrank with the level, as judged by what a season foretold of the next. */
export function scalesWithLevel(
  { values, clock: { times, step }, rhythm, isPositive }: Normal,
  course: Course,
): boolean {
  if (!rhythm || !isPositive || (!course.slope && course.jumps.length === 0)) return false;
  let gain = 0;
  for (let i = 0, next = 0; i < times.length; i++) {
    while (next < times.length && times[next] < times[i] + rhythm.cycle.length - step / 2) next++;
    if (next === times.length) break;
    const from = levelAt(course, times[i]);
    const to = levelAt(course, times[next]);
    gain +=
      Math.abs(moved(values[i], from, to, false) - values[next]) -
      Math.abs(moved(values[i], from, to, true) - values[next]);
  }
  return gain > 0;
}

/** The past as if it had always been at today's level. Where it scales, a time of next to nothing is left out. */
export function atPresentLevel(past: Points, course: Course, scales: boolean, scratch: Scratch): Points {
  if (!course.slope && course.jumps.length === 0) return past;
  const { times } = past;
  const [levels, values] = [scratch.take(times.length), scratch.take(times.length)];
  for (let i = 0; i < times.length; i++) {
    levels[i] = levelAt(course, times[i]);
    values[i] = moved(past.values[i], levels[i], course.level, scales);
  }
  const least = PAST.telling * course.level;
  if (!scales || rangeOf(levels).min >= least) return { times, values };
  const kept = pointsWhere({ times, values }, (i) => levels[i] >= least);
  return kept.times.length < PAST.leastPoints ? past : kept;
}

/** From hours up, the methods see every time of the week themselves. */
const hasEffects = ({ clock, effects }: Normal): boolean =>
  effects.some(({ calendar }) => clock.step < HOUR || clock.calendars[calendar].calendar.spans[0] > WEEK);

/** What the calendar added to each point. */
export function effectsOf(normal: Normal, scratch: Scratch): Float64Array {
  const { expected, trend, rhythm, multiplies, clock } = normal;
  const effects = scratch.take(expected.length).fill(0);
  if (!hasEffects(normal)) return effects;
  for (let i = 0; i < effects.length; i++) {
    const repeating = rhythm && clock.table ? profileAt(rhythm.profile, clock.table.places[i]) : Number(multiplies);
    effects[i] = expected[i] - (multiplies ? Math.max(0, trend.levels[i]) * repeating : trend.levels[i] + repeating);
  }
  return effects;
}

/** What it adds at other times. */
export function effectsAt(normal: Normal, times: Float64Array, scratch: Scratch): Float64Array {
  if (!hasEffects(normal)) return scratch.take(times.length).fill(0);
  const [{ expected }, plain] = [project(normal, times), project({ ...normal, effects: [] }, times)];
  for (let i = 0; i < expected.length; i++) expected[i] -= plain.expected[i];
  return expected;
}

/** The mean of each block, without incidents and `effects`. An empty block has what the model expects there. */
export function calmBlocks(
  normal: Normal,
  effects: Float64Array,
  timeline: Timeline,
  horizon: number,
  scratch: Scratch,
): Float64Array {
  const { times: all, step } = normal.clock;
  const values = withoutIncidents(normal, scratch.take(all.length));
  // What is under way matters to a short horizon, which ends before it could be repeated.
  const fresh = firstAtLeast(all, all[all.length - 1] - horizon);
  if (horizon * COMBINING.parts <= seasonAt(step)) values.set(normal.values.subarray(fresh), fresh);
  for (let i = 0; i < values.length; i++) values[i] -= effects[i];
  const blocks = timeline.meansOf({ times: all, values }, scratch);
  if (areWithin(blocks, Number.MAX_VALUE)) return blocks;
  const empty = indices(blocks.length).filter((block) => Number.isNaN(blocks[block]));
  const times = Float64Array.from(empty, (block) => timeline.timeOf(block));
  const { expected } = project({ ...normal, effects: [] }, times);
  for (const [i, block] of empty.entries()) blocks[block] = expected[i];
  return blocks;
}

const NEIGHBOURS = [-7, -1, 1, 7];

function withoutIncidents(
  { values, expected, surprises, clock: { times, step } }: Normal,
  calm: Float64Array,
): Float64Array {
  const season = seasonAt(step);
  const lag = Math.min(Math.round(season / step), values.length >> 1) || 1;
  let usual = 0;
  for (let i = lag; i < values.length; i++) usual += Math.abs(values[i] - values[i - lag]);
  const least = (INCIDENT.size * usual) / (values.length - lag);
  const isNear = (time: number, value: number, reach: number): boolean => {
    const other = firstAtLeast(times, time - step / 2);
    return other < times.length && times[other] < time + step && Math.abs(values[other] - value) < reach;
  };
  const recurs = (i: number, size: number): boolean =>
    NEIGHBOURS.some((seasons) => isNear(times[i] + seasons * season, values[i], INCIDENT.likeness * size));
  calm.set(values);
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i] - expected[i]);
    if (size > least && Math.abs(surprises[i]) > INCIDENT.surprise && !recurs(i, size)) calm[i] = expected[i];
  }
  return calm;
}
