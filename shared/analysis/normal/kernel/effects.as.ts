// What recurs at a few places of a calendar, such as a weekly job or a month's end. A place gets an effect only if most
// of its residuals are far out on one side (hard thresholding), and the calendars are taken in by forward selection.

import { agreed, Doubles, doubles, filled, Integers, insert, MOST_SORTED, SORTED } from "../../kernel/arrays.as";
import { CALENDAR } from "../parameters";
import { Fitted } from "./spread.as";

/** A series' points by one calendar. Those with the same key are expected to be alike. */
export class Keys {
  keys!: Integers;
  /** For each key, how many points have it. */
  counts!: Integers;
  /** All points, by key and then by time. */
  byKey!: Integers;
  /** For each key, the deviations that most of its points must exceed for it to have an effect. */
  thresholds!: Doubles;
  /** How many points fall in one slot. */
  density: i32;
  /** Whether its keys come round every day, or more often. */
  isDaily: bool;
}

export class Effects {
  /** Its calendar's place in the list. */
  calendar: i32;
  /** By key. Most are 0. Where the rhythm multiplies, they are shares of what is otherwise expected. */
  sizes!: Doubles;
  /** The deviations that they take off the residuals, beyond what their thresholds cost. */
  gain: f64;
}

/**
 * Finds the effects, as multiples of `units`, and adds them to what is expected. Those that come less often than daily
 * are added to `withoutJobs` too.
 */
export function addEffects(fitted: Fitted, units: Doubles, calendars: Keys[], withoutJobs: Doubles): Effects[] {
  const expected = fitted.expected;
  const residuals = doubles(expected.length);
  const used: Effects[] = [];
  for (let usedBits = 0; used.length < CALENDAR.mostUsed; ) {
    for (let i = 0; i < residuals.length; i++) residuals[i] = (fitted.values[i] - expected[i]) / fitted.spread[i];
    let best: Effects | null = null;
    for (let i = 0; i < calendars.length; i++) {
      if (usedBits & (1 << i)) continue;
      const found = findEffects(calendars, i, residuals, fitted.spread, units);
      if (found && found.gain > (best ? best.gain : 0)) best = found;
    }
    if (!best) break;
    used.push(best);
    usedBits |= 1 << best.calendar;
    const calendar = calendars[best.calendar];
    for (let i = 0; i < expected.length; i++) {
      const effect = best.sizes[calendar.keys[i]] * units[i];
      expected[i] += effect;
      if (!calendar.isDaily) withoutJobs[i] += effect;
    }
  }
  return used;
}

function findEffects(all: Keys[], which: i32, residuals: Doubles, spread: Doubles, units: Doubles): Effects | null {
  const calendar = all[which];
  const counts = calendar.counts;
  const byKey = calendar.byKey;
  let found: Effects | null = null;
  for (let key = 0, from = 0; key < counts.length; from += counts[key++]) {
    const to = from + counts[key];
    // Two of three may be two incidents.
    const needed = max((counts[key] >> 1) + 1, min(counts[key], 3 * calendar.density));
    if (!mostAgree(residuals, byKey, from, to, calendar.thresholds[key], needed)) continue;
    let count = 0;
    for (let at = max(from, to - MOST_SORTED); at < to; at++)
      count = insert((residuals[byKey[at]] * spread[byKey[at]]) / units[byKey[at]], count);
    const size = agreed(SORTED[(count - 1) >> 1], SORTED[count >> 1]);
    if (!found) found = { calendar: which, sizes: filled(counts.length, 0), gain: 0 };
    found.sizes[key] = size;
    found.gain -= calendar.density * calendar.thresholds[key];
    for (let at = from; at < to; at++) {
      const i = byKey[at];
      found.gain += abs(residuals[i]) - abs(residuals[i] - (size * units[i]) / spread[i]);
    }
  }
  return found;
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
