// The model at other times than those that it was fitted on.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { keysBy } from "./calendar.ts";
import { placeIn } from "./clock.ts";
import { beyondLeeway } from "./leeway.ts";
import { effectUnit, type Normal } from "./normal.ts";
import { profileAt } from "./rhythm.ts";
import { spreadAt } from "./spread.ts";

/** Each has a value for each time. */
export interface Projection {
  readonly expected: Float64Array;
  /** The standard deviation of one point. It holds no doubt about the level, which grows with the distance. */
  readonly spread: Float64Array;
}

/** By the series' own clock, which may have changed: the latest day's is taken to hold on. */
function wallsAt({ clock: { zone, walls, times: own } }: Normal, times: Float64Array): Float64Array {
  const last = own.length - 1;
  const delay = zone.toWall(own[last]) - walls[last];
  return times.map((time) => zone.toWall(time) - delay);
}

/**
 * What is expected at some times. Within the series, the level is that of the next point. After its end the level goes
 * on along its steady slope, unless `levelAt` says otherwise.
 */
export function project(normal: Normal, times: Float64Array, levelAt = levelOf(normal)): Projection {
  const { clock, rhythm, effects, multiplies, isPositive, noise } = normal;
  const walls = wallsAt(normal, times);
  const keys = effects.map(({ calendar }) => keysBy(calendar, walls, clock.step));
  const expected = times.map((time, i) => {
    const level = levelAt(time);
    const repeating = rhythm
      ? profileAt(rhythm.profile, placeIn(rhythm.cycle, walls[i], clock.step))
      : Number(multiplies);
    let value = multiplies ? level * repeating : level + repeating;
    const unit = effectUnit(value, level, multiplies, noise);
    for (const [which, { sizes }] of effects.entries()) value += sizes[keys[which][i]] * unit;
    return isPositive ? Math.max(0, value) : value;
  });
  return { expected, spread: expected.map((value) => spreadAt(noise, value)) };
}

function levelOf({ clock: { times, step }, trend: { levels, slope } }: Normal): (time: number) => number {
  const last = times.length - 1;
  return (time) =>
    time > times[last] ? levels[last] + (slope * (time - times[last])) / step : levels[firstAtLeast(times, time)];
}

/** As `Normal.surprises`, for points that the model has not seen. */
export function surprisesOf(normal: Normal, points: Points, projection = project(normal, points.times)): Float64Array {
  const { leeway, clock } = normal;
  const walls = wallsAt(normal, points.times);
  return points.values.map((value, i) => {
    const residual = (value - projection.expected[i]) / projection.spread[i];
    return leeway && clock.table
      ? beyondLeeway(residual, leeway, placeIn(clock.table, walls[i], clock.step))
      : residual;
  });
}
