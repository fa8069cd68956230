// One model of what is normal for a series: a level, times or plus a rhythm, plus the calendar's effects, with noise.
// It is fitted in `kernel/`, which saves about 40% of the time on M4 in `bench/forecast`.

import { Scratch } from "../scratch.ts";
import type { Clock } from "./clock.ts";
import { type Fit, fit, type PeerCurve } from "./kernel/model.wasm.ts";

/** `Fit` in `kernel/model.as.ts` describes its parts. Their arrays are taken from the scratch memory that it was fitted with. */
export interface Normal extends Fit {
  readonly clock: Clock;
  readonly values: Float64Array;
}

/**
 * Fits the model to finite values at the clock's times. Given what its `peers` did at those times, a series that follows
 * them takes their curve in place of a rhythm of its own.
 */
export function fitNormal(values: Float64Array, clock: Clock, scratch = new Scratch(), peers?: PeerCurve): Normal {
  return Object.assign(fit(values, clock, peers, scratch), { clock, values });
}

/** The value expected at a point, had the level been another. */
export function expectedAtLevel({ expected, trend, multiplies }: Normal, point: number, level: number): number {
  const own = trend.levels[point];
  return multiplies && own > 0 ? (expected[point] * level) / own : expected[point] - own + level;
}
