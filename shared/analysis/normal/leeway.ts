// Routines that keep no exact time. A job whose start wanders leaves residuals that no median explains.
// The height that they reach around that hour on many days is allowed there, and nowhere else.

import { select } from "../../math/selection.ts";
import { indices } from "../../math/statistics.ts";
import { agreed, medianOfThree } from "../robust.ts";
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

/** For a table of days, and residuals in deviations. Undefined if no slot needs any. */
export function fitLeeway(residuals: Float64Array, table: Table, step: number, scratch: Scratch): Leeway | undefined {
  const { cells, slots, turns, turnOfRow } = table;
  const [highs, lows] = [0, 1].map(() => scratch.take(turnOfRow.length * slots + 2).fill(0));
  const apart = Math.max(0, Math.round(LEEWAY.leastLength / step) - 1);
  for (let i = 0; i < residuals.length; i++) {
    if (Math.abs(residuals[i]) <= LEEWAY.noise) continue;
    const [before, after] = [residuals[i - apart] ?? 0, residuals[i + apart] ?? 0];
    const excess = Math.abs(agreed(residuals[i], Math.abs(before) > Math.abs(after) ? before : after)) - LEEWAY.noise;
    if (excess <= 0) continue;
    const reached = residuals[i] > 0 ? highs : lows;
    // It counts for its own slot and both neighbours, so the cells are stored one place on.
    for (let at = cells[i]; at <= cells[i] + 2; at++) if (excess > reached[at]) reached[at] = excess;
  }
  const days = indices(turnOfRow.length);
  const manyDays = Math.max(Math.min(days.length, LEEWAY.leastDays), Math.ceil(LEEWAY.shareOfDays * days.length));
  const column = scratch.take(days.length);
  const [above, below] = [highs, lows].map((reached) => {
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
      // Two of three may be two incidents.
 const mostWeeks = Math.max(2, Math.min(weeks.length, LEEWAY.leastDays), (weeks.length >> 1) + 1);
      for (let slot = 0; slot < slots; slot++)
        leeway[turn * slots + slot] = Math.max(daily[slot], reachedOn(weeks, mostWeeks, slot));
    }
    return leeway;
  });
  return [above, below].some((side) => side.some((size) => size > 0)) ? { above, below } : undefined;
}

/** What is left of a residual, at a place in the week, once the routine is allowed for. */
export function beyondLeeway(residual: number, { above, below }: Leeway, place: number): number {
  const side = residual > 0 ? above : below;
  const allowed = side[Math.round(place) % side.length];
  if (allowed === 0) return residual;
  return (Math.sign(residual) * Math.max(0, Math.abs(residual) - allowed)) / (1 + LEEWAY.variation * allowed);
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
  const stride = Math.ceil(reach / MOST_NEIGHBOURS);
  const beyondRange = (curve: Float64Array, at: number, value: number): number => {
    let low = curve[at];
    let high = low;
    for (let i = Math.max(0, at - reach); i <= at + reach && i < curve.length; i += stride) {
      if (curve[i] < low) low = curve[i];
      else if (curve[i] > high) high = curve[i];
    }
    return value - medianOfThree(low, high, value);
  };
  for (let i = 0; i < residuals.length && reach > 0; i++) {
    if (Math.abs(residuals[i]) <= LEEWAY.timed) continue;
    const [unexpected, unseen] = [beyondRange(expected, i, values[i]), beyondRange(values, i, expected[i])];
    // The noise is that of the level at which the two curves fail to meet.
    const noiseAt = (level: number): number =>
      spread[i] * Math.max(1, spreadAt(noise, level) / spreadAt(noise, expected[i]));
    const size = Math.max(Math.abs(unexpected) / noiseAt(values[i] - unexpected), Math.abs(unseen) / spread[i]);
    residuals[i] = agreed(residuals[i], Math.sign(residuals[i]) * size);
  }
}
