// What repeats: the median of each slot of the cycle, fitted in turns with the level, as in STL (Cleveland and others,
// 1990). How fine a profile is, and whether it multiplies the level or adds to it, is settled on held-out cycles.

import { indices } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import { medianOfThree, roughMedian } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Cycle, Table } from "./clock.ts";
import { RHYTHM } from "./parameters.ts";
import { blockSize, trendOf } from "./trend.ts";

export interface Rhythm {
  readonly cycle: Cycle;
  /** Whether the series is its level times the profile, and not their sum. */
  readonly multiplies: boolean;
  /** A value for each slot of each turn: for days, from Monday's first hour to Sunday's last. */
  readonly profile: Float64Array;
  /** For each of those, how many cycles it rests on. */
  readonly seen: Float64Array;
  /** Which turns share a profile: all, such as [0, 0, 0, 0, 0, 0, 0], or working days and days off, or none. */
  readonly kinds: readonly number[];
  /** The share of the variation around the level that it explains in held-out cycles, from 0 to 1. */
  readonly strength: number;
}

/** The mean distance of a cell from the median of the other cycles is its `error`. */
type Profile = Pick<Rhythm, "profile" | "seen" | "kinds"> & { readonly error: number };

const ALIKE = [0, 0, 0, 0, 0, 0, 0];
const WEEKENDS = [0, 0, 0, 0, 0, 1, 1];
const SUNDAYS = [0, 0, 0, 0, 0, 0, 1];
const WEEKDAYS = [0, 1, 2, 3, 4, 5, 6];

/** Undefined if no profile predicts held-out cycles better than the level alone. */
export function fitRhythm(
  values: Float64Array,
  table: Table,
  isPositive: boolean,
  scratch: Scratch,
): Rhythm | undefined {
  const cells = cellMedians(values, table, scratch);
  const product = isPositive ? fitAs(true, cells, table, scratch) : undefined;
  if (product?.isSteady) return product.rhythm;
  const added = fitAs(false, cells, table, scratch);
  return (product && added && added.deviation >= RHYTHM.gain * product.deviation ? product : added)?.rhythm;
}

/** The profile at a place between two slots. */
export function profileAt(profile: Float64Array, place: number): number {
  const slot = place | 0;
  return profile[slot] + (place - slot) * (profile[slot + 1 === profile.length ? 0 : slot + 1] - profile[slot]);
}

/** A value without its rhythm; NaN in a dormant slot. */
export function withoutRhythm(value: number, rhythm: number, multiplies: boolean): number {
  if (!multiplies) return value - rhythm;
  return rhythm > RHYTHM.dormant ? value / rhythm : Number.NaN;
}

/** NaN for a cell without points. */
function cellMedians(values: Float64Array, { cells, slots, turnOfRow }: Table, scratch: Scratch): Float64Array {
  const medians = scratch.take(turnOfRow.length * slots).fill(Number.NaN);
  for (let from = 0, to = 1; from < values.length; from = to++) {
    while (to < values.length && cells[to] === cells[from]) to++;
    medians[cells[from]] = to - from === 1 ? values[from] : roughMedian(values, from, to, scratch);
  }
  return medians;
}

/** A first level for each cell, from the means of whole cycles. Weekends take that of the working days around them. */
function cycleLevels(cells: Float64Array, { slots, turns, turnOfRow }: Table, scratch: Scratch): Float64Array {
  const means = turnOfRow.map((_, row) => meanOfKnown(cells, row * slots, (row + 1) * slots));
  const working = Float64Array.from(means, (mean, row) => (turnOfRow[row] < 5 ? mean : Number.NaN));
  const levels = scratch.take(cells.length);
  for (const [row, mean] of means.entries()) {
    const around =
      turnOfRow[row] < 5 ? mean : scratch.median(working, Math.max(0, row - 3), Math.min(means.length, row + 4));
    levels.fill(Number.isNaN(around) ? mean : around, row * slots, (row + 1) * slots);
  }
  return trendOf(levels, slots, scratch, turns > 1 ? 3 : 1).levels;
}

function meanOfKnown(values: Float64Array, from: number, to: number): number {
  let total = 0;
  let count = 0;
  for (let i = from; i < to; i++) {
    if (Number.isNaN(values[i])) continue;
    total += values[i];
    count++;
  }
  return total / count;
}

/** With the typical size of what it leaves, in the data's units. Undefined for a product of a level that is mostly 0. */
function fitAs(
  multiplies: boolean,
  cells: Float64Array,
  table: Table,
  scratch: Scratch,
): { rhythm: Rhythm | undefined; deviation: number; isSteady: boolean } | undefined {
  const firstLevels = cycleLevels(cells, table, scratch);
  if (multiplies && !(scratch.median(firstLevels) > 0 && extent(firstLevels)[0] >= 0)) return undefined;
  const { length, slots, turns, turnOfRow } = table;
  const placeOf = (cell: number): number => turnOfRow[(cell / slots) | 0] * slots + (cell % slots);
  const relative = scratch.take(cells.length);
  const takeOut = (levels: Float64Array): void => {
    for (let i = 0; i < cells.length; i++)
      relative[i] = multiplies ? (levels[i] > 0 ? cells[i] / levels[i] : Number.NaN) : cells[i] - levels[i];
  };
  takeOut(firstLevels);
  const flat = flatProfile(relative, table, scratch);
  const sundays = turnOfRow.filter((turn) => turn === 6).length;
  const finest = turnOfRow.length >= RHYTHM.daysForWeekdays ? [WEEKDAYS] : sundays > 1 ? [SUNDAYS] : [];
  const choices = turns === 1 ? [[0]] : [ALIKE, WEEKENDS, ...finest];
  let [best, coarser] = [flat, flat];
  for (const kinds of choices) {
    const finer = medianProfile(relative, table, kinds, coarser, scratch);
    if (finer.error < RHYTHM.gain * best.error) best = finer;
    if (kinds === choices[0]) coarser = finer;
  }

  const adjusted = scratch.take(cells.length);
  for (let i = 0; i < cells.length; i++) adjusted[i] = withoutRhythm(cells[i], best.profile[placeOf(i)], multiplies);
  const { levels } = trendOf(adjusted, blockSize(cells.length, length / slots), scratch);
  takeOut(levels);
  const { profile, seen, kinds } = best === flat ? flat : medianProfile(relative, table, best.kinds, best, scratch);
  let count = 0;
  let roots = 0;
  for (let i = 0; i < cells.length; i++) {
    const residual = (relative[i] - profile[placeOf(i)]) * (multiplies ? levels[i] : 1);
    if (Number.isNaN(residual)) continue;
    roots += Math.sqrt(Math.abs(residual));
    count++;
  }
  // Roots keep one event from deciding, and still let a few days of poor fit count.
  const deviation = (roots / count) * (roots / count);
  const [low, high] = extent(levels);
  const isSteady = high - low < 2 * RHYTHM.steady * low;
  if (best === flat || !profile.some((value) => value !== profile[0]))
    return { rhythm: undefined, deviation, isSteady };
  const strength = 1 - (best.error * best.error) / (flat.error * flat.error);

  return {
    rhythm: { cycle: { length, slots, turns }, multiplies, profile, seen, kinds, strength },
    deviation,
    isSteady,
  };
}

function flatProfile(cells: Float64Array, { slots, turns }: Table, scratch: Scratch): Profile {
  const median = scratch.median(cells);
  let [total, count] = [0, 0];
  for (let i = 0; i < cells.length; i++) {
    if (Number.isNaN(cells[i])) continue;
    total += Math.abs(cells[i] - median);
    count++;
  }
  const profile = scratch.take(turns * slots).fill(median);
  return { profile, seen: profile, kinds: [], error: total / count };
}

/** Each kind of cycle gets its own medians. Between two middle values, the `coarser` profile decides. */
function medianProfile(
  cells: Float64Array,
  { slots, turnOfRow }: Table,
  kinds: readonly number[],
  coarser: Profile,
  scratch: Scratch,
): Profile {
  const [profile, seen] = [scratch.take(kinds.length * slots), scratch.take(kinds.length * slots)];
  const { few: sorted } = scratch;
  let errors = 0;
  let judged = 0;
  for (const kind of new Set(kinds)) {
    const all = indices(turnOfRow.length).filter((row) => kinds[turnOfRow[row]] === kind);
    const taken = Math.min(all.length, RHYTHM.mostCycles);
    const rows = indices(taken).map((i) => all[Math.floor((i * all.length) / taken)]);
    const first = kinds.indexOf(kind) * slots;
    for (let slot = 0; slot < slots; slot++) {
      const count = sortColumn(cells, rows, slots, slot, sorted);
      const otherwise = coarser.profile[first + slot];
      profile[first + slot] =
        count < 2 ? otherwise : medianOfThree(sorted[(count - 1) >> 1], sorted[count >> 1], otherwise);
      seen[first + slot] = count;
      if (count < 2) continue;
      // Of two that differ widely, the one farther from the coarser profile is an event. The two then speak for neither profile.
      const isSplit = count === 2 && sorted[1] - sorted[0] > RHYTHM.split * coarser.error;
      const below = Math.abs(sorted[0] - otherwise);
      const above = Math.abs(sorted[1] - otherwise);
      if (isSplit) profile[first + slot] = sorted[Number(above < below)];
      errors += ((isSplit ? below + above : heldOutError(sorted, count)) * all.length) / taken;
      judged += (count * all.length) / taken;
    }
    for (let turn = 0; turn < kinds.length; turn++)
      if (kinds[turn] === kind)
        for (const array of [profile, seen]) array.copyWithin(turn * slots, first, first + slots);
  }
  return { profile, seen, kinds, error: errors / judged };
}

/** Sorts one slot of some rows into `sorted`, by insertion, and returns how many had a value. */
function sortColumn(cells: Float64Array, rows: number[], slots: number, slot: number, sorted: Float64Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = cells[rows[i] * slots + slot];
    if (Number.isNaN(value)) continue;
    let at = count++;
    for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
    sorted[at] = value;
  }
  return count;
}

/** How far each of the sorted values is from the median of the others, in all. */
function heldOutError(sorted: Float64Array, count: number): number {
  const lower = (count - 2) >> 1;
  const upper = (count - 1) >> 1;
  let error = 0;
  for (let i = 0; i < count; i++)
    error += Math.abs(
      sorted[i] - (sorted[i <= lower ? lower + 1 : lower] + sorted[i <= upper ? upper + 1 : upper]) / 2,
    );
  return error;
}
