// Routines that keep no exact time. A job whose start wanders leaves residuals that no median explains.
// The height that they reach around that hour on many days is allowed there, and nowhere else.

import { Doubles, doubles, filled, greater, lesser } from "../../kernel/arrays.as";
import { LEEWAY } from "../parameters";
import { Table } from "./rhythm.as";
import { Fitted } from "./spread.as";

/** For each slot of the week, the deviations that are allowed beyond plain noise. */
export class Leeway {
  above!: Doubles;
  below!: Doubles;
}

export function fitLeeway(residuals: Doubles, table: Table, step: f64): Leeway {
  return { above: fitSide(residuals, 1, table, step), below: fitSide(residuals, -1, table, step) };
}

/** For each cell, how far beyond plain noise the residuals went on one side, in it or next to it. Cells are stored one place on. */
function reachedBy(residuals: Doubles, sign: f64, table: Table, step: f64): Doubles {
  const reached = filled(table.turnOfRow.length * table.slots + 2, 0);
  const apart = max(0, i32(LEEWAY.leastLength / step + 0.5) - 1);
  for (let i = 0; i < residuals.length; i++) {
    if (sign * residuals[i] <= LEEWAY.noise) continue;
    const before = i >= apart ? sign * residuals[i - apart] : 0;
    const after = i + apart < residuals.length ? sign * residuals[i + apart] : 0;
    const excess = lesser(sign * residuals[i], greater(before, after)) - LEEWAY.noise;
    for (let at = table.cells[i]; at <= table.cells[i] + 2; at++) reached[at] = greater(reached[at], excess);
  }
  return reached;
}

/** The height that was reached in a slot on so many days, of one day of the week or, for a `turn` of -1, of all. */
function reachedOn(reached: Doubles, table: Table, turn: i32, slot: i32, days: i32, highest: Doubles): f64 {
  highest.fill(0, 0, days);
  for (let row = 0; row < table.turnOfRow.length; row++) {
    const height = reached[row * table.slots + slot + 1];
    if (height <= highest[days - 1] || (turn >= 0 && table.turnOfRow[row] != turn)) continue;
    let at = days - 1;
    for (; at > 0 && highest[at - 1] < height; at--) highest[at] = highest[at - 1];
    highest[at] = height;
  }
  return highest[days - 1];
}

function fitSide(residuals: Doubles, sign: f64, table: Table, step: f64): Doubles {
  const days = table.turnOfRow.length;
  const leastDays = i32(LEEWAY.leastDays);
  const reached = reachedBy(residuals, sign, table, step);
  const share = sign > 0 ? LEEWAY.daysAbove : LEEWAY.daysBelow;
  const manyDays = max(min(days, leastDays), i32(ceil(share * days)));
  const weeks = new StaticArray<i32>(table.turns);
  for (let row = 0; row < days; row++) weeks[table.turnOfRow[row]] += 1;
  const highest = doubles(days + leastDays);
  const leeway = filled(table.turns * table.slots, 0);
  for (let slot = 0; slot < table.slots; slot++) {
    if (reachedOn(reached, table, -1, slot, 2, highest) == 0) continue;
    const daily = reachedOn(reached, table, -1, slot, manyDays, highest);
    for (let turn = 0; turn < table.turns; turn++) {
      // Two of three may be two incidents, and so may two falls of two.
      const fewest = max(sign > 0 ? 2 : leastDays, min(weeks[turn], leastDays));
      const mostWeeks = max(fewest, (weeks[turn] >> 1) + 1);
      leeway[turn * table.slots + slot] = greater(daily, reachedOn(reached, table, turn, slot, mostWeeks, highest));
    }
  }
  return leeway;
}

/** Lessens residuals, each at a place in the week, by what the routine allows there. */
export function allowLeeway(residuals: Doubles, leeway: Leeway, places: Doubles): void {
  const above = leeway.above;
  const below = leeway.below;
  for (let i = 0; i < residuals.length; i++) {
    const slot = i32(places[i] + 0.5);
    const at = slot < above.length ? slot : 0;
    if (above[at] == 0 && below[at] == 0) continue;
    const allowed = residuals[i] > 0 ? above[at] : below[at];
    residuals[i] = copysign(greater(0, abs(residuals[i]) - allowed), residuals[i]) / (1 + LEEWAY.variation * allowed);
  }
}

/**
 * Lessens the residuals of what merely came early or late: where the value was expected within the hour, and the expected
 * value was seen within the hour. A job that never ran fails the second test.
 */
export function allowForTiming(residuals: Doubles, fitted: Fitted, step: f64): void {
  const reach = i32(LEEWAY.time / step + 0.1);
  const expected = fitted.expected;
  for (let i = 0; i < residuals.length && reach > 0; i++) {
    const residual = abs(residuals[i]);
    if (residual <= LEEWAY.plain) continue;
    const sign = copysign<f64>(1, residuals[i]);
    // The noise is that of the level at which the two curves fail to meet.
    const nearest = sign * farthestNear(expected, i, reach, sign);
    const growth = greater(1, fitted.noise.at(nearest) / fitted.noise.at(expected[i]));
    const unexpected = (sign * (fitted.values[i] - nearest)) / growth;
    const unseen = -sign * expected[i] - farthestNear(fitted.values, i, reach, -sign);
    residuals[i] = sign * lesser(residual, greater(0, greater(unexpected, unseen)) / fitted.spread[i]);
  }
}

const MOST_NEIGHBOURS = 60;

/** The greatest of `sign` times the curve, within so many places. */
function farthestNear(curve: Doubles, at: i32, reach: i32, sign: f64): f64 {
  const to = min(curve.length - 1, at + reach);
  const stride = (reach + MOST_NEIGHBOURS - 1) / MOST_NEIGHBOURS;
  let most = sign * curve[at];
  for (let i = max(0, at - reach); i <= to; i += stride) most = greater(most, sign * curve[i]);
  return most;
}
