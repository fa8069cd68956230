// A member's typical day, week and year, from the same rhythms as its features.

import { DAY, YEAR } from "../../core/duration.ts";
import { indices } from "../../math/statistics.ts";
import { averageCells, chooseCycles, layoutFinder } from "../features/behaviour/cells.ts";
import { type FoundRhythm, takeOutRhythms } from "../features/behaviour/decompose.ts";
import type { Walls } from "../features/kind.ts";
import { meanAt } from "../gaps.ts";
import type { Scratch } from "../scratch.ts";
import type { TypicalCycles } from "./habits.ts";
import { RHYTHM } from "./parameters.ts";

/** The function also gives the values without their rhythms, if they have any. */
export function cycleFinder(
  step: number,
  scratch: Scratch,
): (values: Float64Array, walls: Walls) => { cycles: TypicalCycles; adjusted?: Float64Array } {
  let layoutOf: ReturnType<typeof layoutFinder> | undefined;
  return (values, walls) => {
    layoutOf ??= layoutFinder(chooseCycles(walls, step));
    const layout = layoutOf(walls);
    if (layout.periods.length === 0) return { cycles: {} };
    const cells = averageCells(values, layout);
    const found = takeOutRhythms(cells, layout, scratch).filter(({ regularity }) => regularity >= RHYTHM.regular);
    if (found.length === 0) return { cycles: {} };
    const adjusted = values.slice();
    for (let cell = 0; cell < cells.length; cell++)
      adjusted.fill(cells[cell], layout.edges[cell], layout.edges[cell + 1]);
    return { cycles: Object.assign({}, ...found.map(cyclesOf)), adjusted };
  };
}

function cyclesOf({ profile, table: { length, slots, turnOfRow } }: FoundRhythm): TypicalCycles {
  if (length === YEAR)
    return { year: Float32Array.from(indices(12), (month) => profile[Math.floor((month * slots) / 12)]) };
  if (length !== DAY) return { week: Float32Array.from(indices(7), (day) => profile[day]) };
  const seen = new Set(turnOfRow);
  const dayOf = (turns: readonly number[]): Float32Array | undefined => {
    const own = turns.filter((turn) => seen.has(turn)).map((turn) => turn * slots);
    const meanOf = (slot: number): number => meanAt(profile.subarray(slot), own);
    return own.length > 0 ? Float32Array.from(indices(slots), meanOf) : undefined;
  };
  const week = Float32Array.from(indices(7), (turn) => meanAt(profile.subarray(turn * slots), indices(slots)));
  return {
    weekday: dayOf([0, 1, 2, 3, 4]),
    weekend: dayOf([5, 6]),
    week: seen.size === 7 && turnOfRow.length >= RHYTHM.daysForWeek ? week : undefined,
  };
}
