// One model of what is normal for a series: a level, times or plus a rhythm, plus the calendar's effects, with noise.

import { extent } from "../../math/thinning.ts";
import { medianOfThree } from "../robust.ts";
import { Scratch } from "../scratch.ts";
import type { Clock } from "./clock.ts";
import { addEffects, type Effects, withoutDailyEffects } from "./effects.ts";
import { allowForTiming, allowLeeway, fitLeeway, type Leeway } from "./leeway.ts";
import { RHYTHM, SPREAD } from "./parameters.ts";
import { type Likeness, likenessTo, type PeerCurve } from "./peers.ts";
import { fitRhythm, profileAt, type Rhythm, withoutRhythm } from "./rhythm.ts";
import { fitNoise, inDeviations, type Noise, spreadsAt } from "./spread.ts";
import { blockSize, type Trend, trendOf } from "./trend.ts";

/** The arrays have a value for each point. They are taken from the scratch memory that it was fitted with. */
export interface Normal {
  readonly clock: Clock;
  readonly values: Float64Array;
  /** Whether no value is below 0. */
  readonly isPositive: boolean;
  /** Whether the rhythm and the effects scale with the level, and are not added to it. */
  readonly multiplies: boolean;
  readonly trend: Trend;
  readonly rhythm: Rhythm | undefined;
  readonly effects: readonly Effects[];
  readonly noise: Noise;
  readonly leeway: Leeway | undefined;
  /** The values without the rhythm, on the scale of the level. NaN where they say nothing about it, as in a night of zeros. */
  readonly adjusted: Float64Array;
  readonly expected: Float64Array;
  /** The standard deviation around that. */
  readonly spread: Float64Array;
  /** How far each value is from the expected one, in those deviations, once the leeway is allowed for. */
  readonly surprises: Float64Array;
}

/**
 * Fits the model to finite values at the clock's times. Given what its `peers` did at those times, a series that follows
 * them takes their curve in place of a rhythm of its own.
 */
export function fitNormal(values: Float64Array, clock: Clock, scratch = new Scratch(), peers?: PeerCurve): Normal {
  const count = values.length;
  const { isPositive, least } = scaleOf(values);
  const likeness = peers && likenessTo(peers.median, values, scratch);
  const { table, step, calendars } = clock;
  const rhythm = table && !likeness ? fitRhythm(values, table, isPositive, scratch) : undefined;
  const multiplies = rhythm?.multiplies ?? (isPositive && (likeness?.intercept ?? 1) > 0);

  // `expected` holds the rhythm until the level is known.
  const expected = scratch.take(count);
  if (likeness) layOutPeers(peers.median, likeness, multiplies, expected);
  else if (rhythm && table) layOut(rhythm.profile, table.places, expected);
  else expected.fill(Number(multiplies));
  const adjusted = rhythm || likeness ? takeOut(values, expected, multiplies, scratch.take(count)) : values;
  const unmatched = (rhythm && table?.unmatched) ?? [];
  for (const point of unmatched) adjusted[point] = Number.NaN;
  const trend = trendOf(adjusted, blockSize(count, step), scratch);
  const { levels } = trend;
  putIn(levels, multiplies, expected);

  const spread = scratch.take(count);
  let effects: Effects[] = [];
  let withoutJobs = expected;
  if (!likeness && calendars.length > 0) {
    // A slot's own spread would take what recurs within it for noise.
    const overall = fitNoise(values, expected, { isPositive, least, table: undefined }, scratch);
    spreadsAt(overall, expected, undefined, spread);
    const units = effectUnits(expected, levels, multiplies, overall, scratch.take(count));
    effects = addEffects({ values, expected, spread, units }, calendars, scratch);
    withoutJobs = withoutDailyEffects({ expected, units }, effects, calendars, scratch);
  }
  const slots = likeness ? undefined : table;
  const noise = fitNoise(values, expected, { isPositive, least, table: slots }, scratch);
  // Noise does not grow with a daily job, whose own variation has the leeway. Both together would hide too much.
  spreadsAt(noise, withoutJobs, slots, spread);
  if (likeness) multiply(spread, peers.disagreement);
  if (unmatched.length > 0) allowUnseen(values, expected, unmatched);

  const surprises = inDeviations({ values, expected, spread }, noise, scratch.take(count));
  // The leeway is fitted first, or a job that often comes at one time would leave too few days to show its other times.
  const leeway = table && table.turns > 1 ? fitLeeway(surprises, table, step, scratch) : undefined;
  if (rhythm || effects.length > 0) allowForTiming(surprises, { values, expected, spread, noise }, step);
  if (leeway && table) allowLeeway(surprises, leeway, table.places);
  return {
    clock,
    values,
    isPositive,
    multiplies,
    trend,
    rhythm,
    effects,
    noise,
    leeway,
    adjusted,
    expected,
    spread,
    surprises,
  };
}

// Each loop over all points has a small function of its own, which is optimised after the first few series.

function layOutPeers(
  curve: Float64Array,
  { intercept, slope }: Likeness,
  multiplies: boolean,
  out: Float64Array,
): void {
  const factor = multiplies ? slope / intercept : slope;
  for (let i = 0; i < out.length; i++) out[i] = Number(multiplies) + factor * curve[i];
}

function multiply(values: Float64Array, factors: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] *= factors[i];
}

function layOut(profile: Float64Array, places: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = profileAt(profile, places[i]);
}

function takeOut(values: Float64Array, rhythm: Float64Array, multiplies: boolean, out: Float64Array): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = withoutRhythm(values[i], rhythm[i], multiplies);
  return out;
}

function putIn(levels: Float64Array, multiplies: boolean, rhythm: Float64Array): void {
  if (multiplies) for (let i = 0; i < rhythm.length; i++) rhythm[i] *= Math.max(levels[i], 0);
  else for (let i = 0; i < rhythm.length; i++) rhythm[i] += levels[i];
}

function effectUnits(
  expected: Float64Array,
  levels: Float64Array,
  multiplies: boolean,
  noise: Noise,
  out: Float64Array,
): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = effectUnit(expected[i], levels[i], multiplies, noise);
  return out;
}

/** A month's end triples a quiet Sunday as it does a Monday, and a job may also run in a night of zeros. */
export function effectUnit(expected: number, level: number, multiplies: boolean, noise: Noise): number {
  return multiplies ? Math.max(expected, RHYTHM.dormant * level, noise.base) : 1;
}

/** The value expected at a point, had the level been another. */
export function expectedAtLevel({ expected, trend, multiplies }: Normal, point: number, level: number): number {
  const own = trend.levels[point];
  return multiplies && own > 0 ? (expected[point] * level) / own : expected[point] - own + level;
}

/** Whether the series is never negative, and the least deviation that it can be said to have. */
function scaleOf(values: Float64Array): { isPositive: boolean; least: number } {
  let isPositive = values[0] >= 0;
  let smallest = Number.POSITIVE_INFINITY;
  for (let i = 1; i < values.length; i++) {
    const change = Math.abs(values[i] - values[i - 1]);
    if (change < smallest && change > 0) smallest = change;
    if (values[i] < 0) isPositive = false;
  }
  const rounding = 1e-9 * Math.abs(values[0]);
  return { isPositive, least: Math.max(rounding, Number.isFinite(smallest) ? SPREAD.grain * smallest : 0) || 1e-9 };
}

/** With nothing like it to go by, as on a first Saturday, any value within the range of the others is as expected. */
function allowUnseen(values: Float64Array, expected: Float64Array, points: Iterable<number>): void {
  const [lowest, highest] = extent(expected);
  for (const i of points) expected[i] = medianOfThree(lowest, highest, values[i]);
}
