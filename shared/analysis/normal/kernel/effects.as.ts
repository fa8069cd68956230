// What recurs at a few places of a calendar, such as a weekly job or a month's end. A place gets an effect only if most
// of its residuals are far out on one side (hard thresholding), and the calendars are taken in by forward selection.

import {
  agreed,
  Doubles,
  doubles,
  filled,
  greater,
  Integers,
  insert,
  MOST_SORTED,
  SORTED,
} from "../../kernel/arrays.as";
import { CALENDAR } from "./parameters.as";
import { Fitted } from "./spread.as";

/** As `CalendarKeys` in `../calendar.ts`, with what was found by it. */
export class Calendar {
  /** By key, in the units that they were fitted in. Null if it has no effects. */
  sizes: Doubles | null = null;
  /** The deviations that they take off the residuals, beyond what their thresholds cost. */
  gain: f64 = 0;
  isUsed: bool = false;

  constructor(
    public keys: Integers,
    public counts: Integers,
    public byKey: Integers,
    public thresholds: Doubles,
    public density: i32,
    public isDaily: bool,
    /** The next more complicated one. */
    public next: Calendar | null,
  ) {}
}

/**
 * Finds the effects, as multiples of `units`, and adds them to what is expected. Returns that without those that come
 * every day or more often.
 */
export function addEffects(fitted: Fitted, units: Doubles, calendars: Calendar): Doubles {
  const expected = fitted.expected;
  const withoutJobs = expected.slice<Doubles>();
  const residuals = doubles(expected.length);
  for (let used = 0; used < CALENDAR.mostUsed; used++) {
    for (let i = 0; i < residuals.length; i++) residuals[i] = (fitted.values[i] - expected[i]) / fitted.spread[i];
    let most: f64 = 0;
    for (let one: Calendar | null = calendars; one; one = one.next) {
      if (one.isUsed) continue;
      findEffects(one, residuals, fitted.spread, units);
      most = greater(most, one.gain);
    }
    // Of two that explain about as much, the earlier calendar is the simpler.
    let best: Calendar | null = calendars;
    while (best && (best.isUsed || !(best.gain > CALENDAR.nearly * most))) best = best.next;
    if (!best) break;
    best.isUsed = true;
    const sizes = best.sizes as Doubles;
    for (let i = 0; i < expected.length; i++) {
      const effect = sizes[best.keys[i]] * units[i];
      expected[i] += effect;
      if (!best.isDaily) withoutJobs[i] += effect;
    }
  }
  return withoutJobs;
}

function findEffects(calendar: Calendar, residuals: Doubles, spread: Doubles, units: Doubles): void {
  const counts = calendar.counts;
  const byKey = calendar.byKey;
  let sizes: Doubles | null = null;
  calendar.gain = 0;
  for (let key = 0, from = 0; key < counts.length; from += counts[key++]) {
    const to = from + counts[key];
    // Two of three may be two incidents.
    const needed = max((counts[key] >> 1) + 1, min(counts[key], 3 * calendar.density));
    if (!mostAgree(residuals, byKey, from, to, calendar.thresholds[key], needed)) continue;
    let count = 0;
    for (let at = max(from, to - MOST_SORTED); at < to; at++)
      count = insert((residuals[byKey[at]] * spread[byKey[at]]) / units[byKey[at]], count);
    const size = agreed(SORTED[(count - 1) >> 1], SORTED[count >> 1]);
    for (let at = from; at < to; at++) {
      const i = byKey[at];
      calendar.gain += abs(residuals[i]) - abs(residuals[i] - (size * units[i]) / spread[i]);
    }
    calendar.gain -= calendar.density * calendar.thresholds[key];
    if (!sizes) sizes = filled(counts.length, 0);
    sizes[key] = size;
  }
  calendar.sizes = sizes;
}

/** Whether so many of some points lie beyond the threshold on one side. It stops as soon as they no longer can. */
function mostAgree(residuals: Doubles, points: Integers, from: i32, to: i32, threshold: f64, needed: i32): bool {
  let above = 0;
  let below = 0;
  for (let at = from; at < to; at++) {
    above += i32(residuals[points[at]] > threshold);
    below += i32(residuals[points[at]] < -threshold);
    if (max(above, below) + to - 1 - at < needed) return false;
  }
  return to > from;
}
