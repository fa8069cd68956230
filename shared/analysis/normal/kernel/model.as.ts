// Fits the parts of the model in turn.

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
import { LEEWAY, RHYTHM, TREND } from "../parameters";
import { addEffects, Effects, Keys } from "./effects.as";
import { allowForTiming, allowLeeway, fitLeeway, Leeway } from "./leeway.as";
import { likenessTo, PeerCurve } from "./peers.as";
import { fitRhythm, Rhythm, Table, withoutRhythm } from "./rhythm.as";
import { Fitted, fitNoise, inDeviations, leastDeviationOf, Noise, spreadsAt } from "./spread.as";
import { Trend, trendOf } from "./trend.as";

export { allocate, clear } from "../../kernel/arrays.as";
export { errorByPeers } from "./peers.as";
export { fitRhythm } from "./rhythm.as";
export { findStep } from "./trend.as";

/** What the model needs to know of a series' times. */
class Layout {
  /** The usual time between points. */
  step: f64;
  /** How many points make a block of the level. */
  block: f64;
  /** Absent where the series is too short to show a rhythm. */
  table: Table | null;
  calendars!: Keys[];
}

/** The arrays have a value for each point. */
class Fit {
  /** Whether no value is below 0. */
  isPositive: bool;
  /** Whether the rhythm and the effects scale with the level, and are not added to it. */
  multiplies: bool;
  trend!: Trend;
  rhythm: Rhythm | null;
  effects!: Effects[];
  noise!: Noise;
  leeway: Leeway | null;
  /** The values without the rhythm, on the scale of the level. NaN where they say nothing about it, as in a night of zeros. */
  adjusted!: Doubles;
  expected!: Doubles;
  /** The standard deviation around that. */
  spread!: Doubles;
  /** How far each value is from the expected one, in those deviations, once the leeway is allowed for. */
  surprises!: Doubles;
}

/** A value is NaN where it says nothing about the level. */
export function fitTrend(values: Doubles, block: f64): Trend {
  return trendOf(values, block, i32(TREND.reach));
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
export function fit(values: Doubles, layout: Layout, curve: PeerCurve | null): Fit {
  const count = values.length;
  const table = layout.table;
  const isPositive = lowestOf(values) >= 0;
  const peers = curve ? likenessTo(curve.median, values) : null;
  const slots: Table | null = peers ? null : table;
  const rhythm = slots ? fitRhythm(values, slots, isPositive) : null;
  const multiplies = rhythm ? rhythm.multiplies : isPositive && (!peers || peers.intercept > 0);

  // `expected` holds the rhythm until the level is known.
  const expected = rhythm && table ? layOut(rhythm.profile, table.places) : filled(count, f64(multiplies));
  if (peers && curve) {
    const factor = multiplies ? peers.slope / peers.intercept : peers.slope;
    for (let i = 0; i < count; i++) expected[i] += factor * curve.median[i];
  }
  const adjusted = doubles(count);
  for (let i = 0; i < count; i++) adjusted[i] = withoutRhythm(values[i], expected[i], multiplies);
  const unmatched: Integers = rhythm && table ? table.unmatched : [];
  for (let i = 0; i < unmatched.length; i++) adjusted[unmatched[i]] = NaN;
  const trend = trendOf(adjusted, layout.block, i32(TREND.reach), TREND.slack);
  const levels = trend.levels;
  for (let i = 0; i < count; i++)
    expected[i] = multiplies ? expected[i] * greater(levels[i], 0) : expected[i] + levels[i];

  const least = leastDeviationOf(values);
  const withoutJobs = expected.slice<Doubles>();
  let effects: Effects[] = [];
  if (layout.calendars.length > 0 && !peers) {
    // A slot's own spread would take what recurs within it for noise.
    const noise = fitNoise(values, expected, isPositive, least, null);
    // A month's end triples a quiet Sunday as it does a Monday, and a job may also run in a night of zeros.
    const units = filled(count, 1);
    if (multiplies)
      for (let i = 0; i < count; i++) units[i] = greater(expected[i], greater(RHYTHM.dormant * levels[i], noise.base));
    const spread = spreadsAt(noise, expected, null);
    effects = addEffects({ values, expected, spread, noise }, units, layout.calendars, withoutJobs);
  }
  const noise = fitNoise(values, expected, isPositive, least, slots);
  // Noise does not grow with a daily job, whose own variation has the leeway. Both together would hide too much.
  const spread = spreadsAt(noise, withoutJobs, slots);
  if (peers && curve) for (let i = 0; i < count; i++) spread[i] *= curve.disagreement[i];
  const fitted: Fitted = { values, expected, spread, noise };
  if (unmatched.length > 0) allowUnseen(fitted, unmatched);

  const surprises = inDeviations(fitted);
  // The leeway is fitted first, or a job that often comes at one time would leave too few days to show its other times.
  const leeway = table && table.turns > 1 ? fitLeeway(surprises, table, layout.step) : null;
  if (rhythm || effects.length > 0) allowForTiming(surprises, fitted, layout.step);
  if (table && leeway) allowLeeway(surprises, leeway, table.places);
  return { isPositive, multiplies, trend, rhythm, effects, noise, leeway, adjusted, expected, spread, surprises };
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

/** As `fit` gives them, for points that the model has not seen, at some `places` of the week. */
export function surprisesAt(fitted: Fitted, step: f64, leeway: Leeway | null, places: Doubles | null): Doubles {
  const residuals = inDeviations(fitted);
  allowForTiming(residuals, fitted, step);
  if (leeway && places) allowLeeway(residuals, leeway, places);
  return residuals;
}
