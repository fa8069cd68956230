// `behaviour` as the models of format 2 have it, with rhythms from a classical seasonal decomposition. Their centroids
// mean nothing under any other estimate, so they go on predicting with this one. No new model uses it.

import { cumsum, groups } from "d3-array";
import { dot } from "../../../math/matrix.ts";
import { withoutGaps } from "../../../math/selection.ts";
import { indices, median, sum } from "../../../math/statistics.ts";
import { countObserved } from "../../../math/vectors.ts";
import { type Ramp, ramp } from "../parameters.ts";
import type { CellLayout, Cycles } from "./cells.ts";
import type { Component, Decomposition } from "./decompose.ts";
import { type BehaviourState, type Edition, writeCurves } from "./extract.ts";
import { centre, slotMeans, smoothnessOf, zeroGaps } from "./gaps.ts";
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
  const found = layout.cycles.map(({ name, slots, count }) => {
    const cycle = name === "day" ? fitDay(cells, cycles, slots, layout.date) : fitLongCycle(cells, slots, count);
    for (let i = 0; i < cells.length; i++) cells[i] -= cycle.regularity * cycle.curve[slots[i]];
    return cycle;
  });
  const outline = slotMeans(cells, layout.segment, cycles.outline);
  if (!cycles.weekends || cycles.week > 0) return { cycles: found, outline, levels: new Float64Array(outline) };
  removeWeekendOffset(cells, layout.weekday, found[0].regularity);
  return { cycles: found, outline: slotMeans(cells, layout.segment, cycles.outline), levels: outline };
}

function fitDay(cells: Float64Array, { day, weekends }: Cycles, slots: Int32Array, dates: Int32Array): Component {
  const observedDays = countObserved(cells) / day;
  const values = withoutRareExtremes(cells, observedDays);
  subtractMovingAverage(values, day);
  const curve = slotMeans(values, slots, weekends ? 2 * day : day);
  const [onWeekdays, onWeekends] = [curve.subarray(0, day), curve.subarray(day)];
  const likeness = likenessOfPeriods(values, slots, curve, dates);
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
  const found = groups(indices(values.length), (i) => periods[i]).map(([, all]) => {
    const places = all.filter((i) => counts[slots[i]] > 1 && !Number.isNaN(values[i]));
    const own = places.map((i) => values[i]);
    const others = places.map((i) => (counts[slots[i]] * curve[slots[i]] - values[i]) / (counts[slots[i]] - 1));
    const correlation = dot(own, others) / Math.sqrt(dot(own, own) * dot(others, others)) || 0;
    return { slot: slots[all[0]], compared: places.length, correlation };
  });
  const most = found.reduce((greatest, { compared }) => Math.max(greatest, compared), 0);
  return found.filter(({ compared }) => compared >= 3 && 2 * compared >= most);
}

/** Near the ends the window stops sliding, so that it always holds one whole period. */
function subtractMovingAverage(values: Float64Array, period: number): void {
  const isObserved = (value: number): boolean => !Number.isNaN(value);
  const [totals, counts] = [values, values.map((value) => Number(isObserved(value)))].map((terms) =>
    cumsum([0, ...terms]),
  );
  const [first, end] = [values.findIndex(isObserved), values.findLastIndex(isObserved) + 1];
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
  const [sorted, rare] = [withoutGaps(cells).sort(), Math.floor(days / 2)];
  const [low, high] = [sorted[rare], sorted[sorted.length - 1 - rare]];
  return cells.map((value) => (value < low ? low : Math.min(value, high)));
}
