import { indices } from "../../../math/statistics.ts";
import {
  few,
  MOST_CELLS_A_POINT,
  medianOfThree,
  places,
  reusableArray,
  roughMedian,
  sorted,
  sortFew,
} from "./arrays.ts";
import type { Cells } from "./clock.ts";

/** The part of a series that repeats. */
export interface Season {
  /** One value for each point. */
  readonly profile: Float64Array;
  /** Whether the series is its level times the profile, and not their sum. */
  readonly multiplies: boolean;
  /** If known, how many times noisier than usual each point is. */
  readonly noise?: Float64Array;
}

/** A profile in the shape of the table of cells, and its error on cells that were held out of it. */
interface Fit {
  readonly profile: Float64Array;
  readonly error: number;
  readonly lowest: number;
}

/** A slot's median is taken over at most this many cycles, spread over the series. */
const MOST_CYCLES = 31;
const LEVEL_CYCLES = 7;
/** Values are divided by a profile of ratios, so it must stay clear of zero. */
const LEAST_RATIO = 0.02;
/** A finer model must bring the error down to this share. */
const GAIN = 0.97;

const [levelArray, pointArray] = [reusableArray(), reusableArray()];
const [cellArray, differenceArray, ratioArray, ...profileArrays] = indices(7).map(() =>
  reusableArray(MOST_CELLS_A_POINT),
);

/**
 * The median of each slot: over all cycles, over weekdays and weekends apart, or over each day of the week. A finer
 * profile is taken only if it predicts held-out cycles better, and none if even the coarsest does not help.
 */
export function fitSeason(values: Float64Array, cells: Cells): Season | undefined {
  const { rows, slots, ofPoint, weekdays } = cells;
  const table = cellMedians(values, cells);
  const levels = cycleLevels(table, cells);
  const differences = differenceArray(table.length);
  let flatError = 0;
  for (let row = 0, cell = 0; row < rows; row++) {
    for (let slot = 0; slot < slots; slot++, cell++) {
      differences[cell] = table[cell] - levels[row];
      flatError += Math.abs(differences[cell]) || 0;
    }
  }

  const all = indices(rows);
  const groupings = [[all]];
  if (weekdays) groupings.push([all.filter((row) => weekdays[row] < 5), all.filter((row) => weekdays[row] >= 5)]);
  if (weekdays && rows >= 21) groupings.push(indices(7).map((day) => all.filter((row) => weekdays[row] === day)));
  const ratios = ratiosOf(table, levels, slots);
  const scaled = ratios && fitProfile(ratios, slots, groupings[0], profileArrays[1](table.length), levels);
  const mayMultiply = scaled !== undefined && scaled.lowest > LEAST_RATIO;
  // Over a level that hardly moves, a sum and a product are the same.
  const isSteady = levels.every((level) => Math.abs(level / levels[0] - 1) < 0.1);
  const added =
    mayMultiply && isSteady ? scaled : fitProfile(differences, slots, groupings[0], profileArrays[0](table.length));
  const multiplies = mayMultiply && scaled.error <= added.error / GAIN;

  let best = multiplies ? scaled : added;
  for (const [i, groups] of groupings.slice(1).entries()) {
    const out = profileArrays[2 + i](table.length);
    const finer =
      multiplies && ratios
        ? fitProfile(ratios, slots, groups, out, levels)
        : fitProfile(differences, slots, groups, out);
    if (finer.error < GAIN * best.error) best = finer;
  }
  if (!(best.error < GAIN * flatError)) return undefined;
  const profile = pointArray(values.length);
  const least = multiplies ? LEAST_RATIO / 2 : Number.NEGATIVE_INFINITY;
  for (let i = 0; i < values.length; i++) profile[i] = Math.max(least, best.profile[ofPoint[i]]);
  return { profile, multiplies };
}

/** NaN for a cell without points. */
function cellMedians(values: Float64Array, { rows, slots, ofPoint }: Cells): Float64Array {
  const table = cellArray(rows * slots).fill(Number.NaN);
  for (let from = 0, to = 1; from < values.length; from = to++) {
    while (to < values.length && ofPoint[to] === ofPoint[from]) to++;
    table[ofPoint[from]] = to - from < 3 ? (values[from] + values[to - 1]) / 2 : roughMedian(values, from, to, 15);
  }
  return table;
}

const present = reusableArray();

/** The running median of the cycles' medians, which follows a lasting shift and ignores a weekend. */
function cycleLevels(table: Float64Array, { rows, slots }: Cells): number[] {
  const [medians, filled] = [levelArray(rows), present(slots)];
  for (let row = 0; row < rows; row++) {
    let count = 0;
    for (let cell = row * slots; cell < (row + 1) * slots; cell++) {
      if (!Number.isNaN(table[cell])) filled[count++] = table[cell];
    }
    medians[row] = roughMedian(filled, 0, count);
  }
  return indices(rows).map((row) => {
    const from = Math.max(0, Math.min(row - (LEVEL_CYCLES >> 1), rows - LEVEL_CYCLES));
    return roughMedian(medians, from, Math.min(rows, from + LEVEL_CYCLES));
  });
}

/** The cells as multiples of their level, if that stays above zero. */
function ratiosOf(table: Float64Array, levels: readonly number[], slots: number): Float64Array | undefined {
  if (levels.some((level) => level <= 0)) return undefined;
  const ratios = ratioArray(table.length);
  for (let row = 0, cell = 0; row < levels.length; row++) {
    for (let slot = 0; slot < slots; slot++, cell++) ratios[cell] = table[cell] / levels[row];
  }
  return ratios;
}

/** For each of `few`, what turns its error into the data's units. */
const units = new Float64Array(MOST_CYCLES);

/** Each group of rows gets its own medians. `levels` turns errors in ratios back into the data's units. */
function fitProfile(
  table: Float64Array,
  slots: number,
  groups: readonly number[][],
  profile: Float64Array,
  levels?: readonly number[],
): Fit {
  let error = 0;
  let lowest = Number.POSITIVE_INFINITY;
  let highest = Number.NEGATIVE_INFINITY;
  const lone: number[] = [];
  for (const group of groups) {
    const taken = Math.min(group.length, MOST_CYCLES);
    const some = indices(taken).map((i) => group[Math.floor((i * group.length) / taken)]);
    let median = levels ? 1 : 0;
    for (let slot = 0; slot < slots; slot++) {
      const count = sortSlot(table, slots, slot, some, levels);
      if (count === 1) lone.push(...group.map((row) => row * slots + slot));
      if (count > 1) {
        const below = sorted[(count - 1) >> 1];
        const above = sorted[count >> 1];
        // Of two values that disagree, the one that continues the profile is likelier to be the usual one.
        median = count === 2 ? medianOfThree(below, above, median) : (below + above) / 2;
        error += (heldOutError(count) * group.length) / taken;
        if (median < lowest) lowest = median;
        if (median > highest) highest = median;
      }
      for (let i = 0; i < group.length; i++) profile[group[i] * slots + slot] = median;
    }
  }
  // With nothing like it to go by, as on a first Saturday, any value that the profile takes is as expected.
  for (const cell of lone) profile[cell] = medianOfThree(lowest, highest, table[cell] || 0);
  return { profile, lowest, error: lowest <= highest ? error : Number.POSITIVE_INFINITY };
}

/** Sorts one slot of some rows from `few` into `sorted`, and returns how many had a value. */
function sortSlot(
  table: Float64Array,
  slots: number,
  slot: number,
  rows: number[],
  levels?: readonly number[],
): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = table[rows[i] * slots + slot];
    if (Number.isNaN(value)) continue;
    few[count] = value;
    units[count++] = levels ? levels[rows[i]] : 1;
  }
  sortFew(count);
  return count;
}

/** How far each of the sorted values is from the median of the others, in all. */
function heldOutError(count: number): number {
  const lower = (count - 2) >> 1;
  const upper = (count - 1) >> 1;
  let error = 0;
  for (let i = 0; i < count; i++) {
    const others = (sorted[lower + +(places[i] <= lower)] + sorted[upper + +(places[i] <= upper)]) / 2;
    error += Math.abs(few[i] - others) * units[i];
  }
  return error;
}
