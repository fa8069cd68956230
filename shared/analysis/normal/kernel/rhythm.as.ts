// What repeats: the median of each slot of the cycle, fitted in turns with the level, as in STL (Cleveland and others,
// 1990). How fine a profile is, and whether it multiplies the level or adds to it, is settled on held-out cycles.

import {
  Doubles,
  doubles,
  filled,
  highestOf,
  Integers,
  lesser,
  lowestOf,
  median,
  medianOfThree,
  roughMedian,
  SORTED,
  sortColumns,
} from "../../kernel/arrays.as";
import { RHYTHM, TREND } from "../parameters";
import { trendOf } from "./trend.as";

/** The main cycle at a series' step: the day in hours, the week in days, or the year in weeks or months. */
export class Cycle {
  length: f64;
  slots: i32;
  /** How many cycles a profile covers: 7 for days, which differ through the week, and otherwise 1. */
  turns: i32;
}

/** A series laid out with a row for each cycle in which it has points, and a column for each slot. */
export class Table extends Cycle {
  /** For each row, which of the profile's turns it is: the day of the week from 0 for Monday, or else 0. */
  turnOfRow!: Integers;
  /** For each point, its row times `slots` plus its slot. */
  cells!: Integers;
  /** For each point, its `placeIn` the profile. */
  places!: Doubles;
  /** The points at an hour of the weekend that comes only once. Nothing shows what is normal for them. */
  unmatched!: Integers;
  /** How many cells make a block of the level. */
  block: f64;
}

export class Rhythm {
  cycle!: Cycle;
  /** Whether the series is its level times the profile, and not their sum. */
  multiplies: bool;
  /** A value for each slot of each turn: for days, from Monday's first hour to Sunday's last. */
  profile!: Doubles;
  /** For each of those, how many cycles it rests on. */
  seen!: Doubles;
  /** The share of the variation around the level that it explains in held-out cycles, from 0 to 1. */
  strength: f64;
}

class Profile {
  values!: Doubles;
  seen!: Doubles;
  /** Turns of one kind share their values. */
  kinds!: Integers;
  /** The mean distance of a cell from the median of the other cycles. */
  error: f64;
}

/** A product or a sum. */
class Trial {
  rhythm!: Rhythm;
  /** The typical size of what it leaves, in the data's units. */
  deviation: f64;
  isSteady: bool;
}

const ALIKE: Integers = [0, 0, 0, 0, 0, 0, 0];
const WEEKENDS: Integers = [0, 0, 0, 0, 0, 1, 1];
const SUNDAYS: Integers = [0, 0, 0, 0, 0, 0, 1];
const WEEKDAYS: Integers = [0, 1, 2, 3, 4, 5, 6];

/** Null if no profile predicts held-out cycles better than the level alone. */
export function fitRhythm(values: Doubles, table: Table, isPositive: bool): Rhythm | null {
  const rhythm = productOrSum(cellMedians(values, table), table, isPositive).rhythm;
  return lowestOf(rhythm.profile) < highestOf(rhythm.profile) ? rhythm : null;
}

function productOrSum(cells: Doubles, table: Table, isPositive: bool): Trial {
  if (!isPositive) return fitAdded(cells, table);
  const firstLevels = cycleLevels(cells, table, true);
  if (!(median(firstLevels, 0, cells.length) > 0) || lowestOf(firstLevels) < 0) return fitAdded(cells, table);
  const product = fitAs(true, cells, firstLevels, table);
  if (product.isSteady) return product;
  const added = fitAdded(cells, table);
  return added.deviation >= RHYTHM.gain * product.deviation ? product : added;
}

function fitAdded(cells: Doubles, table: Table): Trial {
  return fitAs(false, cells, cycleLevels(cells, table, false), table);
}

/** A value without its rhythm; NaN in a dormant slot. */
export function withoutRhythm(value: f64, rhythm: f64, multiplies: bool): f64 {
  if (!multiplies) return value - rhythm;
  return rhythm > RHYTHM.dormant ? value / rhythm : NaN;
}

/** NaN for a cell without points. */
function cellMedians(values: Doubles, table: Table): Doubles {
  const cells = table.cells;
  const medians = filled(table.turnOfRow.length * table.slots, NaN);
  for (let from = 0, to = 1; from < values.length; from = to++) {
    while (to < values.length && cells[to] == cells[from]) to++;
    medians[cells[from]] = roughMedian(values, from, to);
  }
  return medians;
}

/** A first level for each cell, from the means of whole cycles.  */
function cycleLevels(cells: Doubles, table: Table, multiplies: bool): Doubles {
  const slots = table.slots;
  const rows = table.turnOfRow.length;
  const end = table.cells[table.cells.length - 1] + 1;
  const means = doubles(rows);
  for (let row = 0; row < rows; row++) {
    // A first or last cycle that is not whole is made up from the one beside it.
    const from = max(table.cells[0], min(row * slots, end - slots));
    means[row] = meanOfKnown(cells, from, min(from + slots, end));
  }
  const weekend = weekendOf(means, table.turnOfRow, multiplies);
  const levels = doubles(cells.length);
  for (let row = 0; row < rows; row++) {
    const level = table.turnOfRow[row] < 5 ? means[row] : withoutRhythm(means[row], weekend, multiplies);
    levels.fill(level, row * slots, (row + 1) * slots);
  }
  return trendOf(levels, slots, table.turns > 1 ? 3 : 1).levels;
}

/** How weekends compare with the Fridays and Mondays beside them. Without this, the level would follow them down. */
function weekendOf(means: Doubles, turnOfRow: Integers, multiplies: bool): f64 {
  const neutral = f64(multiplies);
  const changes = filled(means.length, NaN);
  for (let row = 1; row < means.length; row++)
    if (turnOfRow[row] >= 1 && turnOfRow[row] <= 4) changes[row] = compared(means[row], means[row - 1], multiplies);
  const usual = median(changes, 0, changes.length);
  const growth = isNaN(usual) ? neutral : usual;
  const edges = doubles(means.length);
  let count = 0;
  for (let row = 1; row < means.length; row++) {
    const change = compared(means[row], means[row - 1], multiplies);
    if (turnOfRow[row] == 5) edges[count] = compared(change, growth, multiplies);
    else if (turnOfRow[row] == 0 && turnOfRow[row - 1] > 0) edges[count] = compared(growth, change, multiplies);
    else continue;
    if (!isNaN(edges[count])) count++;
  }
  // A single edge of a weekend cannot be told from a step.
  return count > 1 ? median(edges, 0, count) : neutral;
}

/** A ratio or a difference. NaN for a ratio to 0. */
function compared(value: f64, other: f64, multiplies: bool): f64 {
  return multiplies ? (other != 0 ? value / other : NaN) : value - other;
}

function meanOfKnown(values: Doubles, from: i32, to: i32): f64 {
  let total: f64 = 0;
  let count = 0;
  for (let i = from; i < to; i++) {
    if (isNaN(values[i])) continue;
    total += values[i];
    count++;
  }
  return total / count;
}

function withoutLevels(cells: Doubles, levels: Doubles, multiplies: bool): Doubles {
  const relative = doubles(cells.length);
  for (let i = 0; i < cells.length; i++)
    relative[i] = multiplies ? (levels[i] > 0 ? cells[i] / levels[i] : NaN) : cells[i] - levels[i];
  return relative;
}

/** A profile's value for each cell. */
function layOut(profile: Profile, table: Table): Doubles {
  const slots = table.slots;
  const laid = doubles(table.turnOfRow.length * slots);
  for (let row = 0; row < table.turnOfRow.length; row++)
    for (let slot = 0, first = table.turnOfRow[row] * slots; slot < slots; slot++)
      laid[row * slots + slot] = profile.values[first + slot];
  return laid;
}

function fitAs(multiplies: bool, cells: Doubles, firstLevels: Doubles, table: Table): Trial {
  const first = withoutLevels(cells, firstLevels, multiplies);
  const flat = flatProfile(first, table);
  const alike = medianProfile(first, table, ALIKE, flat);
  let best = better(flat, alike);
  if (table.turns > 1) {
    const rows = table.turnOfRow;
    best = better(best, medianProfile(first, table, WEEKENDS, alike));
    if (rows.length >= RHYTHM.daysForWeekdays) best = better(best, medianProfile(first, table, WEEKDAYS, alike));
    else if (rows.indexOf(6) != rows.lastIndexOf(6)) best = better(best, medianProfile(first, table, SUNDAYS, alike));
  }

  const adjusted = layOut(best, table);
  for (let i = 0; i < cells.length; i++) adjusted[i] = withoutRhythm(cells[i], adjusted[i], multiplies);
  const levels = trendOf(adjusted, table.block, i32(TREND.reach)).levels;
  const relative = withoutLevels(cells, levels, multiplies);
  const profile = best == flat ? flat : medianProfile(relative, table, best.kinds, best);
  // Roots keep one event from deciding, and still let a few days of poor fit count.
  const roots = layOut(profile, table);
  for (let i = 0; i < cells.length; i++) roots[i] = sqrt(abs((relative[i] - roots[i]) * (multiplies ? levels[i] : 1)));
  const root = meanOfKnown(roots, 0, roots.length);
  const low = lowestOf(levels);
  const strength = 1 - (best.error * best.error) / (flat.error * flat.error);
  return {
    rhythm: { cycle: table, multiplies, profile: profile.values, seen: profile.seen, strength },
    deviation: root * root,
    isSteady: highestOf(levels) - low < 2 * RHYTHM.steady * low,
  };
}

function better(coarser: Profile, finer: Profile): Profile {
  return finer.error < RHYTHM.gain * coarser.error ? finer : coarser;
}

function flatProfile(cells: Doubles, table: Table): Profile {
  const middle = median(cells, 0, cells.length);
  const values = filled(table.turns * table.slots, middle);
  const distances = doubles(cells.length);
  for (let i = 0; i < cells.length; i++) distances[i] = abs(cells[i] - middle);
  return { values, seen: values, kinds: ALIKE, error: meanOfKnown(distances, 0, cells.length) };
}

/** Each kind of cycle gets its own medians. Between two middle values, the `coarser` profile decides. */
function medianProfile(cells: Doubles, table: Table, kinds: Integers, coarser: Profile): Profile {
  const slots = table.slots;
  const profile: Profile = {
    values: doubles(table.turns * slots),
    seen: doubles(table.turns * slots),
    kinds,
    error: 0,
  };
  const all = new StaticArray<i32>(table.turnOfRow.length);
  const width = slots + (slots & 1);
  const sorted = doubles(min(all.length, i32(RHYTHM.mostCycles)) * width);
  let judged: f64 = 0;
  for (let turn = 0; turn < table.turns; turn++) {
    const first = kinds.indexOf(kinds[turn]);
    if (first < turn) {
      for (let slot = 0; slot < slots; slot++) {
        profile.values[turn * slots + slot] = profile.values[first * slots + slot];
        profile.seen[turn * slots + slot] = profile.seen[first * slots + slot];
      }
      continue;
    }
    let cycles = 0;
    for (let row = 0; row < all.length; row++) if (kinds[table.turnOfRow[row]] == kinds[turn]) all[cycles++] = row;
    const taken = min(cycles, i32(RHYTHM.mostCycles));
    // Cells without a value are sorted last.
    for (let i = 0; i < taken; i++)
      for (let slot = 0, from = all[(i * cycles) / taken] * slots; slot < slots; slot++)
        sorted[i * width + slot] = lesser(Infinity, cells[from + slot]);
    sortColumns(sorted, taken, width);
    for (let slot = 0, at = turn * slots; slot < slots; slot++, at++) {
      let count = 0;
      for (; count < taken && sorted[count * width + slot] < Infinity; count++)
        SORTED[count] = sorted[count * width + slot];
      const otherwise = coarser.values[at];
      profile.values[at] =
        count < 2 ? otherwise : medianOfThree(SORTED[(count - 1) >> 1], SORTED[count >> 1], otherwise);
      profile.seen[at] = count;
      if (count < 2) continue;
      // Of two that differ widely, the one farther from the coarser profile is an event. The two then speak for neither profile.
      const isSplit = count == 2 && SORTED[1] - SORTED[0] > RHYTHM.split * coarser.error;
      const below = abs(SORTED[0] - otherwise);
      const above = abs(SORTED[1] - otherwise);
      if (isSplit) profile.values[at] = SORTED[i32(above < below)];
      profile.error += ((isSplit ? below + above : heldOutError(count)) * cycles) / taken;
      judged += f64(count * cycles) / taken;
    }
  }
  profile.error /= judged;
  return profile;
}

/** How far each of the sorted values is from the median of the others, in all. */
function heldOutError(count: i32): f64 {
  const lower = (count - 2) >> 1;
  const upper = (count - 1) >> 1;
  let error: f64 = 0;
  for (let i = 0; i < count; i++)
    error += abs(SORTED[i] - (SORTED[lower + i32(i <= lower)] + SORTED[upper + i32(i <= upper)]) / 2);
  return error;
}
