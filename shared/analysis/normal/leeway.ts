// Routines that keep no exact time. A job whose start wanders leaves residuals that no median explains.
// The height that they reach around that hour on many days is allowed there, and nowhere else.

import { select } from "../../math/selection.ts";
import { indices } from "../../math/statistics.ts";

import type { Scratch } from "../scratch.ts";
import type { Table } from "./clock.ts";
import type { Fitted } from "./effects.ts";
import { LEEWAY } from "./parameters.ts";
import { type Noise, spreadAt } from "./spread.ts";

/** In deviations beyond plain noise, for each slot of the week. */
export interface Leeway {
  readonly above: Float64Array;
  readonly below: Float64Array;
}

/** For each cell, how far beyond plain noise the residuals went on one side, in it or next to it. Cells are stored one place on. */
function reachedBy(
  residuals: Float64Array,
  sign: number,
  { cells, slots, turnOfRow }: Table,
  step: number,
  scratch: Scratch,
): Float64Array {
  const reached = scratch.take(turnOfRow.length * slots + 2).fill(0);
  const apart = Math.max(0, Math.round(LEEWAY.leastLength / step) - 1);
  const { noise } = LEEWAY;
  for (let i = 0; i < residuals.length; i++) {
    if (sign * residuals[i] <= noise) continue;
    const before = i >= apart ? sign * residuals[i - apart] : 0;
    const after = i + apart < residuals.length ? sign * residuals[i + apart] : 0;
    const excess = Math.min(sign * residuals[i], Math.max(before, after)) - noise;
    for (let at = cells[i]; at <= cells[i] + 2; at++) if (excess > reached[at]) reached[at] = excess;
  }
  return reached;
}

/** For a table of days, and residuals in deviations. Undefined if no slot needs any. */
export function fitLeeway(residuals: Float64Array, table: Table, step: number, scratch: Scratch): Leeway | undefined {
  const { slots, turns, turnOfRow } = table;
  const days = indices(turnOfRow.length);
  const column = scratch.take(days.length);
  const [above, below] = [1, -1].map((sign) => {
    const share = sign > 0 ? LEEWAY.shareOfDays.above : LEEWAY.shareOfDays.below;
    const manyDays = Math.max(Math.min(days.length, LEEWAY.leastDays), Math.ceil(share * days.length));
    const reached = reachedBy(residuals, sign, table, step, scratch);
    const reachedOn = (rows: readonly number[], times: number, slot: number): number => {
      let count = 0;
      for (const row of rows)
        if (reached[row * slots + slot + 1] > 0) column[count++] = reached[row * slots + slot + 1];
      return count < times ? 0 : select(column, count, count - times);
    };
    const daily = indices(slots).map((slot) => reachedOn(days, manyDays, slot));
    const leeway = scratch.take(turns * slots);
    for (let turn = 0; turn < turns; turn++) {
      const weeks = days.filter((row) => turnOfRow[row] === turn);
      // Two of three may be two incidents, and so may two falls of two.
      const mostWeeks = Math.max(
        sign > 0 ? 2 : LEEWAY.leastDays,
        Math.min(weeks.length, LEEWAY.leastDays),
        (weeks.length >> 1) + 1,
      );
      for (let slot = 0; slot < slots; slot++)
        leeway[turn * slots + slot] = Math.max(daily[slot], reachedOn(weeks, mostWeeks, slot));
    }
    return leeway;
  });
  return [above, below].some((side) => side.some((size) => size > 0)) ? { above, below } : undefined;
}

/** Lessens residuals, each at a place in the week, by what the routine allows there. */
export function allowLeeway(residuals: Float64Array, { above, below }: Leeway, places: Float64Array): void {
  for (let i = 0; i < residuals.length; i++) {
    const slot = (places[i] + 0.5) | 0;
    const at = slot < above.length ? slot : 0;
    if (above[at] === 0 && below[at] === 0) continue;
    const allowed = residuals[i] > 0 ? above[at] : below[at];
    const beyond = Math.max(0, Math.abs(residuals[i]) - allowed);
    residuals[i] = (Math.sign(residuals[i]) * beyond) / (1 + LEEWAY.variation * allowed);
  }
}

const MOST_NEIGHBOURS = 60;

/**
 * Lessens the residuals of what merely came early or late: where the value was expected within the hour, and the expected
 * value was seen within the hour. A job that never ran fails the second test.
 */
export function allowForTiming(
  residuals: Float64Array,
  { values, expected, spread, noise }: Omit<Fitted, "units"> & { noise: Noise },
  step: number,
): void {
  const reach = Math.floor(LEEWAY.time / step + 0.1);
  const { timed } = LEEWAY;
  for (let i = 0; i < residuals.length && reach > 0; i++) {
    const residual = Math.abs(residuals[i]);
    if (residual <= timed) continue;
    const sign = Math.sign(residuals[i]);
    // The noise is that of the level at which the two curves fail to meet.
    const nearest = sign * farthestNear(expected, i, reach, sign);
    const growth = Math.max(1, spreadAt(noise, nearest) / spreadAt(noise, expected[i]));
    const unexpected = (sign * (values[i] - nearest)) / growth;
    const unseen = -sign * expected[i] - farthestNear(values, i, reach, -sign);
    residuals[i] = sign * Math.min(residual, Math.max(0, unexpected, unseen) / spread[i]);
  }
}

/** The greatest of `sign` times the curve, within so many places. */
function farthestNear(curve: Float64Array, at: number, reach: number, sign: number): number {
  const to = Math.min(curve.length - 1, at + reach);
  const stride = Math.ceil(reach / MOST_NEIGHBOURS);
  let most = sign * curve[at];
  for (let i = Math.max(0, at - reach); i <= to; i += stride) if (sign * curve[i] > most) most = sign * curve[i];
  return most;
}
