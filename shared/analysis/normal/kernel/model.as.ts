// Fits the parts of the model in turn. What it exports returns a record: a list of numbers and of arrays' addresses,
// which the caller reads in the same order.

import {
  Doubles,
  doubles,
  filled,
  greater,
  highestOf,
  Integers,
  lowestOf,
  medianOfThree,
} from "../../kernel/arrays.as";
import { addEffects, Calendar } from "./effects.as";
import { allowForTiming, allowLeeway, fitLeeway } from "./leeway.as";
import { LEEWAY, RHYTHM, TREND } from "./parameters.as";
import { likenessTo } from "./peers.as";
import { fitRhythm, Rhythm, Table, withoutRhythm } from "./rhythm.as";
import { Fitted, fitNoise, inDeviations, leastDeviationOf, Noise, spreadsAt } from "./spread.as";
import { Trend, trendOf } from "./trend.as";

export { allocate, clear } from "../../kernel/arrays.as";
export { errorByPeers } from "./peers.as";
export { findStep } from "./trend.as";

export function newTable(
  slots: i32,
  turns: i32,
  turnOfRow: Integers,
  cells: Integers,
  places: Doubles,
  unmatched: Integers,
  block: f64,
): Table {
  return new Table(slots, turns, turnOfRow, cells, places, unmatched, block);
}

export function newCalendar(
  keys: Integers,
  counts: Integers,
  byKey: Integers,
  thresholds: Doubles,
  density: i32,
  isDaily: bool,
  next: Calendar | null,
): Calendar {
  return new Calendar(keys, counts, byKey, thresholds, density, isDaily, next);
}

export function effectsOf(calendar: Calendar): Doubles | null {
  return calendar.isUsed ? calendar.sizes : null;
}

function address(array: Doubles | null): f64 {
  return changetype<usize>(array);
}

function trendRecord(trend: Trend): Doubles {
  return [address(trend.levels), trend.slope, address(trend.blocks), address(trend.starts)];
}

function rhythmRecord(rhythm: Rhythm | null): Doubles | null {
  if (!rhythm) return null;
  const profile = rhythm.profile;
  return profile ? [f64(rhythm.multiplies), address(profile.values), address(profile.seen), rhythm.strength] : null;
}

export function trend(values: Doubles, block: f64): Doubles {
  return trendRecord(trendOf(values, block, TREND.reach));
}

export function rhythm(values: Doubles, table: Table, isPositive: bool): Doubles | null {
  return rhythmRecord(fitRhythm(values, table, isPositive));
}

/** A profile at places between its slots. */
function layOut(profile: Doubles, places: Doubles): Doubles {
  const laid = doubles(places.length);
  for (let i = 0; i < laid.length; i++) {
    const slot = i32(places[i]);
    laid[i] = profile[slot] + (places[i] - slot) * (profile[slot + 1 == profile.length ? 0 : slot + 1] - profile[slot]);
  }
  return laid;
}

/** If the series follows the `curve` of its peers, that takes the place of its own rhythm and effects. */
export function fit(
  values: Doubles,
  block: f64,
  step: f64,
  table: Table | null,
  calendars: Calendar | null,
  curve: Doubles | null,
  disagreement: Doubles,
): Doubles {
  const count = values.length;
  const isPositive = lowestOf(values) >= 0;
  const peers = curve ? likenessTo(curve, values) : null;
  const slots: Table | null = peers ? null : table;
  const own = slots ? fitRhythm(values, slots, isPositive) : null;
  const profile = own ? own.profile : null;
  const multiplies = own && profile ? own.multiplies : isPositive && (!peers || peers.intercept > 0);

  // `expected` holds the rhythm until the level is known.
  const expected = profile && table ? layOut(profile.values, table.places) : filled(count, f64(multiplies));
  if (peers && curve) {
    const factor = multiplies ? peers.slope / peers.intercept : peers.slope;
    for (let i = 0; i < count; i++) expected[i] += factor * curve[i];
  }
  const adjusted = profile || peers ? doubles(count) : values;
  if (adjusted != values)
    for (let i = 0; i < count; i++) adjusted[i] = withoutRhythm(values[i], expected[i], multiplies);
  const unmatched: Integers = profile && table ? table.unmatched : [];
  for (let i = 0; i < unmatched.length; i++) adjusted[unmatched[i]] = NaN;
  const trend = trendOf(adjusted, block, TREND.reach, TREND.slack);
  const levels = trend.levels;
  for (let i = 0; i < count; i++)
    expected[i] = multiplies ? expected[i] * greater(levels[i], 0) : expected[i] + levels[i];

  const least = leastDeviationOf(values);
  let withoutJobs = expected;
  if (calendars && !peers) {
    // A slot's own spread would take what recurs within it for noise.
    const overall = fitNoise(values, expected, isPositive, least, null);
    // A month's end triples a quiet Sunday as it does a Monday, and a job may also run in a night of zeros.
    const units = filled(count, 1);
    if (multiplies)
      for (let i = 0; i < count; i++)
        units[i] = greater(expected[i], greater(RHYTHM.dormant * levels[i], overall.base));
    withoutJobs = addEffects(
      new Fitted(values, expected, spreadsAt(overall, expected, null), overall),
      units,
      calendars,
    );
  }
  const noise = fitNoise(values, expected, isPositive, least, slots);
  // Noise does not grow with a daily job, whose own variation has the leeway. Both together would hide too much.
  const spread = spreadsAt(noise, withoutJobs, slots);
  if (peers) for (let i = 0; i < count; i++) spread[i] *= disagreement[i];
  const fitted = new Fitted(values, expected, spread, noise);
  if (unmatched.length > 0) allowUnseen(fitted, unmatched);

  const surprises = inDeviations(fitted);
  // The leeway is fitted first, or a job that often comes at one time would leave too few days to show its other times.
  const above = table && table.turns > 1 ? fitLeeway(surprises, 1, table, step) : null;
  const below = table && table.turns > 1 ? fitLeeway(surprises, -1, table, step) : null;
  if (profile || isAnyUsed(calendars)) allowForTiming(surprises, fitted, step);
  if (table && above && below) allowLeeway(surprises, above, below, table.places);
  const noiseRecord: Doubles = [noise.base, noise.growth, noise.usual, least / noise.usual, address(noise.bySlot)];
  const points: Doubles = [address(adjusted), address(expected), address(spread), address(surprises)];
  return [
    f64(isPositive),
    f64(multiplies),
    address(trendRecord(trend)),
    address(rhythmRecord(own)),
    address(noiseRecord),
    address(points),
    address(above),
    address(below),
  ];
}

function isAnyUsed(calendars: Calendar | null): bool {
  return calendars != null && (calendars.isUsed || isAnyUsed(calendars.next));
}

/** With nothing like it to go by, as on a first Saturday, any value within the range of the others is as expected. */
function allowUnseen(fitted: Fitted, points: Integers): void {
  const expected = fitted.expected;
  const lowest = lowestOf(expected);
  const highest = highestOf(expected);
  for (let at = 0; at < points.length; at++) {
    const i = points[at];
    // Plain noise is left as it is, or the series would seem calmer than it is.
    if (abs(fitted.values[i] - expected[i]) > LEEWAY.plain * fitted.spread[i])
      expected[i] = medianOfThree(lowest, highest, fitted.values[i]);
  }
}

/** As `fit` gives them, for points that the model has not seen. Without a leeway, `places` is null. */
export function surprises(
  values: Doubles,
  expected: Doubles,
  spread: Doubles,
  base: f64,
  growth: f64,
  usual: f64,
  step: f64,
  above: Doubles,
  below: Doubles,
  places: Doubles | null,
): Doubles {
  const fitted = new Fitted(values, expected, spread, new Noise(base, growth, usual));
  const residuals = inDeviations(fitted);
  allowForTiming(residuals, fitted, step);
  if (places) allowLeeway(residuals, above, below, places);
  return residuals;
}
