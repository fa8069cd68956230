// Weights the methods by their errors in backtests from rolling origins (Bates and Granger, 1969; Tashman, 2000).

import { sum } from "../../math/statistics.ts";
import type { Scratch } from "../scratch.ts";
import { METHOD_COUNT, METHODS } from "./kernel/methods.ts";
import { COMBINING } from "./parameters.ts";
import type { Timeline } from "./timeline.ts";

/** A forecast of the values from `origin` on. It starts with the one before, so that it can be read between them. */
export interface Trial {
  readonly origin: number;
  readonly values: Float64Array;
}

/** Its value at a place between two, or at the nearer end. */
export function readAt({ origin, values }: Trial, place: number): number {
  const inside = Math.max(0, Math.min(values.length - 1, place - origin + 1));
  const before = Math.floor(inside);
  return values[before] + (inside - before) * (values[Math.ceil(inside)] - values[before]);
}

/** So many values from an origin on, and what the errors in them count. */
interface Attempt {
  readonly origin: number;
  readonly length: number;
  readonly weight: number;
}

/** The newest first. */
function planBacktests({ count, season }: Timeline, horizon: number): Attempt[] {
  const room = count - Math.max(season, count >> 2);
  // A horizon of a small part of the season would try only one time of it, and on few values.
  const parts = horizon * COMBINING.parts <= season ? COMBINING.parts : 1;
  const origins = COMBINING.origins * parts;
  const wanted = (season / parts) * Math.ceil(horizon / season / origins);
  const stride = Math.max(1, Math.floor(Math.min(wanted, room / origins)));
  const planned: Attempt[] = [];
  for (let back = stride; back <= room && planned.length < origins; back += stride) {
    const length = Math.min(back, Math.max(horizon, COMBINING.leastLength));
    planned.push({ origin: count - back, length, weight: COMBINING.recency ** (planned.length / parts) });
  }
  return planned;
}

/** From a value for each block: the forecast of the next `horizon`, and then the backtests, each weighted by the others. */
export function combine(
  blocks: Float64Array,
  isPositive: boolean,
  timeline: Timeline,
  horizon: number,
  scratch: Scratch,
): Trial[] {
  const { count, season, longSeason } = timeline;
  const attempts = [{ origin: count, length: horizon, weight: 0 }, ...planBacktests(timeline, horizon)];
  const { call, arrays, release } = METHODS.instantiate(
    {
      values: [Float64Array, count],
      room: [Float64Array, season + horizon + COMBINING.leastLength],
      rows: [Float64Array, METHOD_COUNT * sum(attempts.map(({ length }) => length))],
    },
    { isDirty: true },
  );
  arrays.values.set(blocks);
  call.setSeries(arrays.values.byteOffset, season, longSeason, isPositive, arrays.room.byteOffset);
  call.setFading(COMBINING.persistence, COMBINING.damping ** (1 / season), COMBINING.driftDamping);
  let used = 0;
  const made = attempts.map(({ origin, length, weight }) => {
    const rows = arrays.rows.subarray(used).byteOffset;
    used += METHOD_COUNT * length;
    call.forecastFrom(origin, length, rows);
    const errors = new Array<number>(METHOD_COUNT).fill(0);
    for (let method = 0; method < METHOD_COUNT && weight > 0; method++)
      errors[method] = weight * call.errorOf(rows + 8 * method * length, origin, length);
    return { rows, errors };
  });
  const trials = attempts.map(({ origin, length }, which) => {
    const errors = new Array<number>(METHOD_COUNT).fill(0);
    for (const other of made)
      for (let method = 0; method < METHOD_COUNT && other !== made[which]; method++)
        errors[method] += other.errors[method];
    const [least, mean] = [Math.min(...errors), arrays.room.subarray(0, length).fill(0)];
    for (let method = 0, total = 0; method < METHOD_COUNT; method++) {
      const weight = errors[method] > least ? (least / errors[method]) ** COMBINING.sharpness : 1;
      if (weight < COMBINING.negligible) continue;
      total += weight;
      call.blend(made[which].rows + 8 * method * length, weight / total, length, arrays.room.byteOffset);
    }
    const values = scratch.take(1 + length).fill(blocks[origin - 1]);
    values.set(mean, 1);
    return { origin, values };
  });
  release();
  return trials;
}
