// What recurs at a few places of a calendar, such as a weekly job or a month's end. A place gets an effect only if most
// of its residuals are far out on one side (hard thresholding), and the calendars are taken in by forward selection.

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

/** With the deviations that they take off the residuals, beyond what their thresholds cost. */
function effectsBy(
  { keys, counts, density }: CalendarKeys,
  residuals: Float64Array,
  { spread, units }: Fitted,
  scratch: Scratch,
): { sizes: Float64Array; gain: number } | undefined {
  const thresholdOf = (key: number): number => Math.max(1, CALENDAR.significance * Math.sqrt(density / counts[key]));
  const [above, below] = [scratch.take(counts.length).fill(0), scratch.take(counts.length).fill(0)];
  const members = new Map<number, number[]>();
  for (let i = 0; i < keys.length; i++) {
    const [key, size] = [keys[i], Math.abs(residuals[i])];
    if (size <= 1 || size <= thresholdOf(key) || counts[key] < 2 * density) continue;
    const agreeing = ++(residuals[i] > 0 ? above : below)[key];
    // Two of three may be two incidents.
    if (2 * agreeing > counts[key] && agreeing >= Math.min(counts[key], 3 * density)) members.set(key, []);
  }
  if (members.size === 0) return undefined;
  const sizes = scratch.take(counts.length).fill(0);
  for (const key of members.keys()) sizes[key] = 1;
  for (let i = 0; i < keys.length; i++) if (sizes[keys[i]] !== 0) members.get(keys[i])?.push(i);
  let gain = 0;
  for (const [key, points] of members) {
    const { few } = scratch;
    const count = Math.min(points.length, few.length);
    for (let i = 0, at = points.length - count; i < count; i++, at++)
      few[i] = (residuals[points[at]] * spread[points[at]]) / units[points[at]];
    sizes[key] = agreed(select(few, count, (count - 1) >> 1), select(few, count, count >> 1));
    for (const i of points)
      gain += Math.abs(residuals[i]) - Math.abs(residuals[i] - (sizes[key] * units[i]) / spread[i]);
    gain -= density * thresholdOf(key);
  }
  return { sizes, gain };
}
