// The model at other times than those that it was fitted on.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { keysBy } from "./calendar.ts";
import { placeIn } from "./clock.ts";
import { allowForTiming, beyondLeeway } from "./leeway.ts";
import { effectUnit, type Normal } from "./normal.ts";
import { profileAt } from "./rhythm.ts";
import { deviationsOf, spreadAt } from "./spread.ts";

/** Each has a value for each time. */
export interface Projection {
  readonly expected: Float64Array;
  /** The standard deviation of one point. It holds no doubt about the level, which grows with the distance. */
  readonly spread: Float64Array;
}

/**
 * What is expected at some times. Within the series, the level is that of the next point. After its end the level goes
 * on along its steady slope, unless `levelAt` says otherwise.
 */
export function project(normal: Normal, times: Float64Array, levelAt = levelOf(normal)): Projection {
  const { clock, rhythm, effects, multiplies, isPositive, noise } = normal;
  const walls = times.map((time) => clock.zone.toWall(time));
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
  const { table } = clock;
  const factorAt = (wall: number): number =>
    (table && noise.bySlot?.[Math.round(placeIn(table, wall, clock.step)) % table.slots]) ?? 1;
  return { expected, spread: expected.map((value, i) => spreadAt(noise, value) * factorAt(walls[i])) };
}

function levelOf({ clock: { times, step }, trend: { levels, slope } }: Normal): (time: number) => number {
  const last = times.length - 1;
  return (time) =>
    time > times[last] ? levels[last] + (slope * (time - times[last])) / step : levels[firstAtLeast(times, time)];
}

/** As `Normal.surprises`, for points that the model has not seen. */
export function surprisesOf(normal: Normal, points: Points, projection = project(normal, points.times)): Float64Array {
  const { leeway, clock } = normal;
  const { expected, spread } = projection;
  const residuals = points.values.map((value, i) => deviationsOf(value - expected[i], spread[i], normal.noise));
  allowForTiming(residuals, { values: points.values, expected, spread, noise: normal.noise }, clock.step);
  return residuals.map((residual, i) => {
    return leeway && clock.table
      ? beyondLeeway(residual, leeway, placeIn(clock.table, clock.zone.toWall(points.times[i]), clock.step))
      : residual;
  });
}
