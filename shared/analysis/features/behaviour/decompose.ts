// Splits a series into a daily, a weekly and a yearly curve and an outline. The rhythms are those of `analysis/normal`.

import { YEAR } from "../../../core/duration.ts";
import { dot } from "../../../math/matrix.ts";
import { doubles, doublesFrom } from "../../../math/pooled.ts";
import { countObserved, rangeOf, spreadOf } from "../../../math/vectors.ts";
import { blockSize, type Table } from "../../normal/clock.ts";
import { fitTrend } from "../../normal/kernel/model.wasm.ts";
import { fitRhythm, withoutRhythm } from "../../normal/rhythm.ts";
import { medianOfThree } from "../../robust.ts";
import type { Scratch } from "../../scratch.ts";
import { CYCLE, ramp } from "../parameters.ts";
import type { CellLayout, Cycles, Periods } from "./cells.ts";
import { centre, slotMeans, zeroGaps } from "./gaps.ts";

export interface Component {
  /** The mean in each slot, centred on 0. */
  readonly curve: Float64Array;
  /** The curve's standard deviation, in the data's units. */
  readonly swing: number;
  /** From 0 to 1: how surely the series repeats it. */
  readonly regularity: number;
}

export interface Decomposition {
  /** Daily, weekly and yearly, as far as the run has them. */
  readonly cycles: readonly Component[];
  /** The mean of each segment, less the regular cycles. NaN where the series has no value. */
  readonly outline: Float64Array;
  /** What the cycles must be added to, to give the series. */
  readonly levels: Float64Array;
}

/** It leaves in `cells` what the cycles do not explain. */
export function decompose(cells: Float64Array, cycles: Cycles, layout: CellLayout, scratch: Scratch): Decomposition {
  const rhythms = takeOutRhythms(cells, layout, scratch);
  const found = layout.cycles.map(({ name, slots, count }): Component => {
    const rhythm = rhythms.find(({ table }) => (table.length === YEAR) === (name === "year"));
    if (!rhythm) return { curve: doubles(count), swing: 0, regularity: 0 };
    const { typical, regularity } = rhythm;
    const curve = zeroGaps(slotMeans(typical, slots, count));
    // The days of the week get what the day's curve leaves.
    for (let i = 0; i < typical.length; i++) typical[i] -= curve[slots[i]];
    const [early, late] = [curve.subarray(0, count >> 1), curve.subarray(count >> 1)].map((half) => dot(half, half));
    const share = name === "day" && cycles.weekends ? CYCLE.weekend : 0.5;
    return { curve, swing: Math.sqrt((2 * ((1 - share) * early + share * late)) / count), regularity };
  });
  const outline = slotMeans(cells, layout.segment, cycles.outline);
  return { cycles: found, outline, levels: doublesFrom(outline) };
}

export interface FoundRhythm {
  readonly table: Table;
  /** As `Rhythm.profile`, in the data's units at the series' median level. NaN in slots that have no values. */
  readonly profile: Float64Array;
  /** For each cell, how far that lies from its mean. */
  readonly typical: Float64Array;
  readonly regularity: number;
}

/** That of days or weeks, and then that of years, as far as the series has them. */
export function takeOutRhythms(cells: Float64Array, layout: CellLayout, scratch: Scratch): FoundRhythm[] {
  return layout.periods.flatMap((periods) => scratch.within(() => takeOut(cells, periods, scratch)) ?? []);
}

function takeOut(
  cells: Float64Array,
  { table, step, placeOfCell }: Periods,
  scratch: Scratch,
): FoundRhythm | undefined {
  const values = table.cells.length < cells.length ? slotMeans(cells, placeOfCell, table.cells.length) : cells;
  const { min, max } = rangeOf(values);
  const rhythm = max > min ? fitRhythm(values, table, min >= 0, scratch) : undefined;
  const regularity = ramp((rhythm?.strength ?? 0) - 1 / Math.sqrt(countObserved(values)), CYCLE.strength);
  if (!rhythm || regularity === 0 || isOneWeekend(rhythm.profile, table)) return undefined;
  const { multiplies, seen } = rhythm;
  const [repeating, adjusted] = [scratch.take(values.length), scratch.take(values.length)];
  for (let i = 0; i < values.length; i++) {
    repeating[i] = rhythm.profile[Math.round(table.places[i]) % seen.length];
    adjusted[i] = withoutRhythm(values[i], repeating[i], multiplies);
  }
  const { levels } = fitTrend(adjusted, blockSize(values.length, step), scratch);
  const level = spreadOf(levels).mean;
  const usual = scratch.median(levels);
  const profile = rhythm.profile.map((value, slot) =>
    seen[slot] > 0 ? medianOfThree(min, max, multiplies ? usual * value : usual + value) : Number.NaN,
  );
  centre(repeating);
  const typical = doubles(cells.length);
  for (let i = 0; i < cells.length; i++) {
    const place = placeOfCell[i];
    typical[i] = (multiplies ? level : 1) * repeating[place];
    cells[i] -= regularity * (multiplies ? levels[place] : 1) * repeating[place];
  }
  return { table, profile, typical, regularity };
}

/** Whether all of a profile's swing is owed to a single weekend. */
function isOneWeekend(profile: Float64Array, { turns, turnOfRow, slots }: Table): boolean {
  if (turns === 1 || turnOfRow.filter((turn) => turn >= 5).length >= CYCLE.weekendDays) return false;
  return spreadOf(profile.subarray(0, slots)).stddev < CYCLE.onWeekdays * spreadOf(profile).stddev;
}
