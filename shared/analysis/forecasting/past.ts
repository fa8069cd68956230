// What the simple methods cannot follow is taken out of the past first: shifts, a slope, incidents, the calendar's effects.

import { HOUR, WEEK } from "../../core/duration.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import { areWithin, rangeOf } from "../../math/vectors.ts";
import { clockOf } from "../normal/clock.ts";
import { fitNormal, type Normal } from "../normal/normal.ts";
import { project } from "../normal/projection.ts";
import { profileAt } from "../normal/rhythm.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { type Course, levelAt } from "./course.ts";
import { COMBINING, INCIDENT, PAST } from "./parameters.ts";
import { seasonAt, type Timeline } from "./timeline.ts";

export interface Past {
  /** The model of the points as they were, and of the same had they always been at today's level. */
  readonly normal: Normal;
  readonly steady: Normal;
  readonly course: Course;
  /** What the calendar added to each of the steady points. */
  readonly effects: Float64Array;
  /** A value at today's level, had the level been another. */
  atLevel(value: number, level: number): number;
}

const moved = (value: number, from: number, to: number, scales: boolean): number =>
  scales && from > 0 ? (value * to) / from : value + to - from;

export function levelled(normal: Normal, course: Course, scratch: Scratch): Past {
  const { clock, values } = normal;
  let [steady, scales] = [normal, false];
  if (course.slope || course.jumps.length > 0) {
    const levels = clock.times.map((time) => levelAt(course, time));
    scales = scalesWithLevel(normal, levels);
    const own = values.map((value, i) => moved(value, levels[i], course.level, scales));
    // A time of next to nothing would be noise when scaled up, and is left out.
    const isKept = (_: number, i: number): boolean => levels[i] >= PAST.telling * course.level;
    const times = scales && !levels.every(isKept) ? clock.times.filter(isKept) : undefined;
    if (!times) steady = fitNormal(own, clock, scratch);
    else if (times.length >= PAST.leastPoints)
      steady = fitNormal(own.filter(isKept), clockOf(times, clock.zone), scratch);
  }
  const effects = effectsOf(steady, scratch);
  return { normal, steady, course, effects, atLevel: (value, level) => moved(value, course.level, level, scales) };
}

/** Whether the rhythm grew and shrank with the level, as judged by what a season foretold of the next. */
function scalesWithLevel({ values, clock, rhythm, isPositive }: Normal, levels: Float64Array): boolean {
  const { times, step } = clock;
  let gain = 0;
  for (let i = 0, next = 0; rhythm && isPositive && i < times.length; i++) {
    while (times[next] < times[i] + rhythm.cycle.length - step / 2) next++;
    if (next === times.length) break;
    gain +=
      Math.abs(moved(values[i], levels[i], levels[next], false) - values[next]) -
      Math.abs(moved(values[i], levels[i], levels[next], true) - values[next]);
  }
  return gain > 0;
}

/** From hours up, the methods see every time of the week themselves. */
const hasEffects = ({ clock, effects }: Normal): boolean =>
  effects.some(({ calendar }) => clock.step < HOUR || clock.calendars[calendar].calendar.spans[0] > WEEK);

/** What the calendar added to each point. */
function effectsOf(normal: Normal, scratch: Scratch): Float64Array {
  const { expected, trend, rhythm, multiplies, clock } = normal;
  const effects = scratch.take(expected.length).fill(0);
  if (!hasEffects(normal)) return effects;
  for (let i = 0; i < effects.length; i++) {
    const repeating = rhythm && clock.table ? profileAt(rhythm.profile, clock.table.places[i]) : Number(multiplies);
    effects[i] = expected[i] - (multiplies ? Math.max(0, trend.levels[i]) * repeating : trend.levels[i] + repeating);
  }
  return effects;
}

/** What it adds at other times. An effect that was learnt at a low level must not be blown up at a high one. */
export function effectsAt({ steady, effects }: Past, times: Float64Array, scratch: Scratch): Float64Array {
  if (!hasEffects(steady)) return scratch.take(times.length).fill(0);
  const [{ expected }, plain] = [project(steady, times), project({ ...steady, effects: [] }, times)];
  const { min, max } = rangeOf(effects);
  return expected.map((value, i) => medianOfThree(min, value - plain.expected[i], max));
}

/** The mean of each block, without incidents and `effects`. An empty block has what the model expects there. */
export function calmBlocks(past: Past, timeline: Timeline, horizon: number, scratch: Scratch): Float64Array {
  const { steady, effects } = past;
  const { times: all, step } = steady.clock;
  const values = withoutIncidents(steady, scratch);
  // What is under way matters to a short horizon, which ends before it could be repeated.
  const fresh = firstAtLeast(all, all[all.length - 1] - horizon);
  if (horizon * COMBINING.parts <= seasonAt(step)) values.set(steady.values.subarray(fresh), fresh);
  for (let i = 0; i < values.length; i++) values[i] -= effects[i];
  const blocks = timeline.meansOf({ times: all, values }, scratch);
  if (areWithin(blocks, Number.MAX_VALUE)) return blocks;
  const empty = indices(blocks.length).filter((block) => Number.isNaN(blocks[block]));
  const times = Float64Array.from(empty, (block) => timeline.timeOf(block));
  const { expected } = project({ ...steady, effects: [] }, times);
  for (const [i, block] of empty.entries()) blocks[block] = expected[i];
  return blocks;
}

const NEIGHBOURS = [-7, -1, 1, 7];

function withoutIncidents({ values, expected, surprises, clock }: Normal, scratch: Scratch): Float64Array {
  const { times, step } = clock;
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
  const calm = scratch.take(values.length);
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i] - expected[i]);
    calm[i] = size > least && Math.abs(surprises[i]) > INCIDENT.surprise && !recurs(i, size) ? expected[i] : values[i];
  }
  return calm;
}
