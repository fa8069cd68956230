// What recurs at a few places of a calendar, such as a weekly job or a month's end. A place gets an effect only if most
// of its residuals are far out on one side (hard thresholding), and the calendars are taken in by forward selection.

import { WEEK } from "../../core/duration.ts";
import { select } from "../../math/selection.ts";
import { agreed } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Calendar, CalendarKeys } from "./calendar.ts";
import { CALENDAR } from "./parameters.ts";

export interface Effects {
  readonly calendar: Calendar;
  /** By key, in the units that they were fitted in. Most are 0. */
  readonly sizes: Float64Array;
}

/** A series, as far as it has been modelled. Each array has a value for each point. */
export interface Fitted {
  readonly values: Float64Array;
  readonly expected: Float64Array;
  readonly spread: Float64Array;
  /** What an effect is a multiple of. */
  readonly units: Float64Array;
}

/** Finds the effects, and adds them to `expected`. */
export function addEffects(fitted: Fitted, calendars: readonly CalendarKeys[], scratch: Scratch): Effects[] {
  const { values, expected, spread, units } = fitted;
  const [used, left] = [[] as Effects[], [...calendars]];
  const residuals = scratch.take(values.length);
  while (used.length < CALENDAR.mostUsed && left.length > 0) {
    for (let i = 0; i < values.length; i++) residuals[i] = (values[i] - expected[i]) / spread[i];
    const found = left.map((keys) => effectsBy(keys, residuals, fitted, scratch));
    const most = Math.max(...found.map((one) => one?.gain ?? 0));
    // Of two that explain about as much, the earlier calendar is the simpler.
    const best = found.findIndex((one) => one && one.gain > CALENDAR.nearly * most);
    const sizes = found[best]?.sizes;
    if (!sizes) break;
    const [{ calendar, keys }] = left.splice(best, 1);
    for (let i = 0; i < keys.length; i++) expected[i] += sizes[keys[i]] * units[i];
    used.push({ calendar, sizes });
  }
  return used;
}

/** What is expected, less the effects that come every day or more often. */
export function withoutDailyEffects(
  { expected, units }: Pick<Fitted, "expected" | "units">,
  effects: readonly Effects[],
  calendars: readonly CalendarKeys[],
  scratch: Scratch,
): Float64Array {
  let rest = expected;
  for (const { calendar, keys } of calendars) {
    const sizes = effects.find((one) => one.calendar === calendar)?.sizes;
    if (!sizes || calendar.spans[0] >= WEEK) continue;
    const from = rest;
    rest = scratch.take(keys.length);
    for (let i = 0; i < keys.length; i++) rest[i] = from[i] - sizes[keys[i]] * units[i];
  }
  return rest;
}

/** With the deviations that they take off the residuals, beyond what their thresholds cost. */
function effectsBy(
  calendar: CalendarKeys,
  residuals: Float64Array,
  { spread, units }: Fitted,
  scratch: Scratch,
): { sizes: Float64Array; gain: number } | undefined {
  const { counts, thresholds, density, byKey } = calendar;
  const { few } = scratch;
  let sizes: Float64Array | undefined;
  let gain = 0;
  for (let key = 0, from = 0; key < counts.length; from += counts[key++]) {
    const to = from + counts[key];
    // Two of three may be two incidents.
    const needed = Math.max((counts[key] >> 1) + 1, Math.min(counts[key], 3 * density));
    if (!mostAgree(residuals, byKey, from, to, thresholds[key], needed)) continue;
    const count = Math.min(counts[key], few.length);
    for (let i = 0; i < count; i++) {
      const point = byKey[to - 1 - i];
      few[i] = (residuals[point] * spread[point]) / units[point];
    }
    const size = agreed(select(few, count, (count - 1) >> 1), select(few, count, count >> 1));
    for (let at = from; at < to; at++) {
      const i = byKey[at];
      gain += Math.abs(residuals[i]) - Math.abs(residuals[i] - (size * units[i]) / spread[i]);
    }
    gain -= density * thresholds[key];
    sizes ??= scratch.take(counts.length).fill(0);
    sizes[key] = size;
  }
  return sizes && { sizes, gain };
}

/** Whether so many of some points lie beyond the threshold on one side. It stops as soon as they no longer can. */
function mostAgree(
  residuals: Float64Array,
  points: Int32Array,
  from: number,
  to: number,
  threshold: number,
  needed: number,
): boolean {
  let above = 0;
  let below = 0;
  for (let at = from; at < to; at++) {
    above += Number(residuals[points[at]] > threshold);
    below += Number(residuals[points[at]] < -threshold);
    if (Math.max(above, below) + to - 1 - at < needed) return false;
  }
  return to > from;
}
