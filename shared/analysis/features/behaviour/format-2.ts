// `behaviour` as the models of format 2 have it, with rhythms from a classical seasonal decomposition. Their centroids
// mean nothing under any other estimate, so they go on predicting with this one. No new model uses it.

import { select, withoutGaps } from "../../../math/selection.ts";
import { median, sum } from "../../../math/statistics.ts";
import { type Ramp, ramp } from "../parameters.ts";
import type { CellLayout, Cycles } from "./cells.ts";
import type { Component, Decomposition } from "./decompose.ts";
import { type BehaviourState, type Edition, writeCurves } from "./extract.ts";
import { centre, countObserved, slotMeans, smoothnessOf, zeroGaps } from "./gaps.ts";
import { plainGains, sizeWeight, writeLevel } from "./size.ts";

export function classicalEdition({ scale, cycles }: BehaviourState): Edition {
  return {
    decompose: (cells, layout) => decompose(cells, cycles, layout),
    matters: (swing, mean) => sizeWeight(swing, mean, scale),
    sharing: () => ({ below: 1 / 6, count: true, noDoubt: [0.94, 0.94] }),
    write(reading, out) {
      const at = writeCurves(reading, cycles.weekends ? WEEKEND_SHARE : undefined, out);
      writeLevel(reading.spread, scale, plainGains(reading.weight), out, at);
    },
  };
}

/** The correlation of one period with the mean of the others. */
const REPEATS: Ramp = [0.25, 0.4];
/** A long cycle's swing, against the noise within one of its slots. */
const VISIBLE: Ramp = [0.3, 0.6];
/** For a series that is too short to repeat its day: the lag-1 autocorrelation of that day. */
const SMOOTH: Ramp = [0.55, 0.8];
/** With fewer, a weekend's curve is too uncertain to outweigh the weekdays'. */
const ENOUGH_WEEKEND_DAYS = 4;

/** It overwrites `cells`. */
function decompose(cells: Float64Array, cycles: Cycles, layout: CellLayout): Decomposition {
  const found: Component[] = [];
  const takeOut = (component: Component): void => {
    const [{ curve, regularity }, { slots }] = [component, layout.cycles[found.length]];
    for (let i = 0; i < cells.length; i++) cells[i] -= regularity * curve[slots[i]];
    found.push(component);
  };
  if (cycles.day > 0) takeOut(fitDay(cells, cycles, layout));
  if (cycles.week > 0) takeOut(fitLongCycle(cells, layout.week, cycles.week));
  if (cycles.year > 0) takeOut(fitLongCycle(cells, layout.year, cycles.year));
  const outline = slotMeans(cells, layout.segment, cycles.outline);
  if (!cycles.weekends || cycles.week > 0) return { cycles: found, outline, levels: new Float64Array(outline) };
  removeWeekendOffset(cells, layout.week, found[0].regularity);
  return { cycles: found, outline: slotMeans(cells, layout.segment, cycles.outline), levels: outline };
}

function fitDay(cells: Float64Array, { day, weekends }: Cycles, layout: CellLayout): Component {
  const observedDays = countObserved(cells) / day;
  const values = withoutRareExtremes(cells, observedDays);
  subtractMovingAverage(values, day);
  const slots = layout.day;
  const curve = slotMeans(values, slots, weekends ? 2 * day : day);
  const [onWeekdays, onWeekends] = [curve.subarray(0, day), curve.subarray(day)];
  const likeness = likenessOfPeriods(values, slots, curve, layout.date);
  const [weekdays, weekendDays] = [false, true].map((isWeekend) =>
    likeness.flatMap(({ slot, correlation }) => (slot >= day === isWeekend ? correlation : [])),
  );
  for (let slot = 0; slot < onWeekends.length; slot++) {
    if (Number.isNaN(onWeekends[slot])) onWeekends[slot] = onWeekdays[slot];
    if (Number.isNaN(onWeekdays[slot])) onWeekdays[slot] = onWeekends[slot];
  }
  const swings = [centre(onWeekdays), centre(onWeekends)];
  let regularity = ramp(typicalOf(weekdays) - allowanceFor(weekdays.length * day), REPEATS);
  if (weekendDays.length >= ENOUGH_WEEKEND_DAYS)
    regularity = Math.max(regularity, ramp(typicalOf(weekendDays) - 2 * chanceOf(weekendDays.length * day), REPEATS));
  else if (weekdays.length < 2) regularity = ramp(smoothnessOf(onWeekdays), SMOOTH);
  else if (swings[1] > swings[0]) {
    for (let slot = 0; slot < day; slot++) onWeekends[slot] *= swings[0] / swings[1];
    swings[1] = swings[0];
  }
  const swing = weekends ? Math.sqrt((1 - WEEKEND_SHARE) * swings[0] ** 2 + WEEKEND_SHARE * swings[1] ** 2) : swings[0];
  return { curve: zeroGaps(curve), swing, regularity };
}

const WEEKEND_SHARE = 2 / 7;

/** A week of days, or a year of months. Each run of cells in one slot is first averaged into one value. */
function fitLongCycle(cells: Float64Array, slots: Int32Array, count: number): Component {
  const runs = new Int32Array(cells.length);
  const [runSlots, periods] = [[slots[0]], [0]];
  for (let cell = 1; cell < cells.length; cell++) {
    runs[cell] = runs[cell - 1] + Number(slots[cell] !== slots[cell - 1]);
    if (runs[cell] === runs[cell - 1]) continue;
    runSlots.push(slots[cell]);
    periods.push(periods[periods.length - 1] + Number(slots[cell] < slots[cell - 1]));
  }
  const values = slotMeans(cells, runs, runSlots.length);
  const withinRuns = centre(cells.map((value, cell) => value - values[runs[cell]]));
  const used = new Set(runSlots).size;
  subtractMovingAverage(values, used);
  const curve = slotMeans(values, runSlots, count);
  const likeness = likenessOfPeriods(values, runSlots, curve, periods).map(({ correlation }) => correlation);
  const regularity = ramp(typicalOf(likeness) - chanceOf(countObserved(values)), REPEATS);
  const swing = centre(curve);
  return { curve: zeroGaps(curve), swing, regularity: regularity * ramp(swing / withinRuns, VISIBLE) };
}

/**
 * For each period, its correlation with the mean curve of the other periods, and one of its slots. Every period then
 * has one vote, however large its values. One that is mostly missing, or has no other to compare with, has none.
 */
function likenessOfPeriods(
  values: Float64Array,
  slots: ArrayLike<number>,
  curve: Float64Array,
  periods: ArrayLike<number>,
): { slot: number; correlation: number }[] {
  const counts = new Int32Array(curve.length);
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) counts[slots[i]]++;
  const found: { slot: number; correlation: number; compared: number }[] = [];
  for (let i = 0; i < values.length; ) {
    const [period, slot] = [periods[i], slots[i]];
    let products = 0;
    let ownSquares = 0;
    let otherSquares = 0;
    let compared = 0;
    for (; i < values.length && periods[i] === period; i++) {
      const count = counts[slots[i]];
      if (count < 2 || Number.isNaN(values[i])) continue;
      const others = (count * curve[slots[i]] - values[i]) / (count - 1);
      products += values[i] * others;
      ownSquares += values[i] * values[i];
      otherSquares += others * others;
      compared++;
    }
    found.push({ slot, compared, correlation: products / Math.sqrt(ownSquares * otherSquares) || 0 });
  }
  const most = found.reduce((greatest, { compared }) => Math.max(greatest, compared), 0);
  return found.filter(({ compared }) => compared >= 3 && 2 * compared >= most);
}

/** Near the ends the window stops sliding, so that it always holds one whole period. */
function subtractMovingAverage(values: Float64Array, period: number): void {
  const totals = new Float64Array(values.length + 1);
  const counts = new Int32Array(values.length + 1);
  let first = -1;
  let end = 0;
  for (let i = 0; i < values.length; i++) {
    const isObserved = !Number.isNaN(values[i]);
    if (isObserved && first < 0) first = i;
    if (isObserved) end = i + 1;
    totals[i + 1] = totals[i] + (isObserved ? values[i] : 0);
    counts[i + 1] = counts[i] + Number(isObserved);
  }
  for (let i = Math.max(0, first); i < end; i++) {
    const from = Math.max(first, Math.min(i - (period >> 1), end - period));
    const to = Math.min(end, from + period);
    values[i] -= (totals[to] - totals[from]) / (counts[to] - counts[from]);
  }
}

/** In a single week, a quiet weekend is part of a daily rhythm, and should not pass for a change of level. */
function removeWeekendOffset(cells: Float64Array, weekdays: Int32Array, share: number): void {
  const kinds = weekdays.map((weekday) => Number(weekday >= 5));
  const [onWeekdays, onWeekends] = slotMeans(cells, kinds, 2);
  const offset = share * (onWeekends - onWeekdays) || 0;
  for (let i = 0; i < cells.length; i++) cells[i] -= offset * (kinds[i] - WEEKEND_SHARE);
}

/** The standard error of a mean correlation between periods of noise, over this many values. */
const chanceOf = (values: number): number => Math.sqrt(2 / values);

/** How much higher `REPEATS` lies for few values, so that noise must reach 3.5 standard errors to pass (Fisher's z). */
const allowanceFor = (values: number): number => Math.max(0, Math.tanh(3.5 * chanceOf(values)) - 0.3);

/** Two periods that agree by chance raise the mean, but not the median. */
const typicalOf = (values: readonly number[]): number => Math.min(sum(values) / values.length, median(values));

/** A copy, capped at what the series reaches about every other day, so that one burst neither makes nor hides a rhythm. */
function withoutRareExtremes(cells: Float64Array, days: number): Float64Array {
  const known = withoutGaps(cells);
  const rare = Math.floor(days / 2);
  const low = select(known, known.length, rare);
  const high = select(known, known.length, known.length - 1 - rare);
  const capped = new Float64Array(cells);
  for (let i = 0; i < cells.length; i++) {
    if (cells[i] > high) capped[i] = high;
    if (cells[i] < low) capped[i] = low;
  }
  return capped;
}
