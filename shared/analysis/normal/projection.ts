// The model at other times than those that it was fitted on.

import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { Scratch } from "../scratch.ts";
import { keysBy } from "./calendar.ts";
import { placeIn } from "./clock.ts";
import { surprisesAt } from "./kernel/model.wasm.ts";
import type { Normal } from "./normal.ts";
import { RHYTHM } from "./parameters.ts";
import { profileAt } from "./rhythm.ts";

/** Each has a value for each time. */
export interface Projection {
  readonly expected: Float64Array;
  /** The standard deviation of one point. It holds no doubt about the level, which grows with the distance. */
  readonly spread: Float64Array;
}

/**
 * What is expected at some times. Within the series, the level lies between those of the points around. After its end the level goes
 * on along its steady slope, unless `levelAt` says otherwise.
 */
export function project(normal: Normal, times: Float64Array, levelAt = levelOf(normal)): Projection {
  const { clock, rhythm, effects, multiplies, isPositive, noise } = normal;
  const walls = times.map((time) => clock.zone.toWall(time));
  const keys = effects.map(({ calendar }) => keysBy(clock.calendars[calendar].calendar, walls, clock.step));
  const [expected, spread] = [new Float64Array(times.length), new Float64Array(times.length)];
  const { table, step } = clock;
  for (let i = 0; i < times.length; i++) {
    const level = levelAt(times[i]);
    const place = table ? placeIn(table, walls[i], step) : 0;
    const repeating = rhythm ? profileAt(rhythm.profile, place) : Number(multiplies);
    let value = multiplies ? level * repeating : level + repeating;
    const unit = multiplies ? Math.max(value, RHYTHM.dormant * level, noise.base) : 1;
    for (let which = 0; which < effects.length; which++) value += effects[which].sizes[keys[which][i]] * unit;
    expected[i] = isPositive ? Math.max(0, value) : value;
    spread[i] =
      (noise.base + noise.growth * Math.abs(expected[i])) *
      (noise.bySlot?.[Math.round(place) % noise.bySlot.length] ?? 1);
  }
  return { expected, spread };
}

function levelOf({ clock: { times, step }, trend: { levels, slope } }: Normal): (time: number) => number {
  const last = times.length - 1;
  return (time) => {
    if (time > times[last]) return levels[last] + (slope * (time - times[last])) / step;
    const next = firstAtLeast(times, time);
    const share = next > 0 ? (times[next] - time) / (times[next] - times[next - 1]) : 0;
    return levels[next] + share * (levels[Math.max(0, next - 1)] - levels[next]);
  };
}

/** As `Normal.surprises`, for points that the model has not seen. */
export function surprisesOf(normal: Normal, points: Points, projection = project(normal, points.times)): Float64Array {
  const { leeway, noise } = normal;
  const { table, zone, step } = normal.clock;
  const places = table && leeway && points.times.map((time) => placeIn(table, zone.toWall(time), step));
  return surprisesAt({ ...projection, values: points.values, noise }, step, leeway, places, new Scratch());
}
