import { DAY } from "../../core/duration.ts";
import { type Points, slicePoints } from "../chunk.ts";

// A counter is a running total: requests served, or a meter's dial. What happened is in its changes.

/** How a series moves: never; both ways; or up only, apart from resets and rare corrections, in one of three ways. */
export type Movement = "constant" | "wanders" | "rises briefly" | "rises evenly" | "rises";

/** Fewer rises in a row happen to gauges too, as to a temperature in the morning. */
const CONVINCING_RISES = 16;
/** The most falls of each kind, as a share of the rises. One of each is let through in a series of convincing length. */
const MOST = { resets: 0.1, corrections: 0.02 };

export function movementOf(values: Float64Array): Movement {
  // A gauge falls about every other step, so it is known as one long before its end.
  const mostFalls = 2 + (MOST.resets + MOST.corrections) * values.length;
  let [rises, falls] = [0, 0];
  for (let i = 1; i < values.length && falls <= mostFalls; i++) {
    rises += +(values[i] > values[i - 1]);
    falls += +(values[i] < values[i - 1]);
  }
  if (rises + falls === 0) return "constant";
  if (falls > 2 + (MOST.resets + MOST.corrections) * rises || values.some((value) => value < 0)) return "wanders";

  const largest = largestRise(values);
  const resets = values.filter((value, i) => value < values[i - 1] && isReset(values[i - 1], value, largest)).length;
  const isLong = rises >= CONVINCING_RISES;
  if (
    resets > Math.max(Number(rises > 1), MOST.resets * rises) ||
    falls - resets > Math.max(Number(isLong), MOST.corrections * rises)
  )
    return "wanders";
  if (!isLong) return "rises briefly";
  // A ramp or a sawtooth is a shape, and its changes would be a flat line.
  const isEven = values.every((value, i) => !(value >= values[i - 1]) || value - values[i - 1] > 0.999 * largest);
  return isEven ? "rises evenly" : "rises";
}

/** A lone reading far below both its neighbours, as when a meter reports 0 while it is offline. */
function isDropout(values: Float64Array, i: number): boolean {
  const [before, after] = [values[i - 1], values[i + 1]];
  return values[i] < before / 2 && after >= before && after - before < (before - values[i]) / 2;
}

function largestRise(values: Float64Array): number {
  let largest = 0;
  for (let i = 1; i < values.length; i++) {
    if (values[i] - values[i - 1] > largest && !isDropout(values, i - 1)) largest = values[i] - values[i - 1];
  }
  return largest;
}

/** After a reset the counter holds what it has gained since, which is about one step's rise. */
function isReset(before: number, after: number, largest: number): boolean {
  return after >= 0 && after <= (after < before / 2 ? 10 : 1) * largest;
}

/**
 * The change since each earlier reading, per `unit` of time, or as it is without one. A fall that is no reset says
 * nothing about what was gained, so it gives no point, and neither does the first reading.
 */
export function changesOf({ times, values }: Points, unit?: number): Points {
  const changes = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  const largest = largestRise(values);
  let count = 0;
  for (let before = 0, i = 1; i < values.length; i++) {
    if (values[i] < values[before] && isDropout(values, i)) continue;
    const hasFallen = values[i] < values[before];
    if (!hasFallen || isReset(values[before], values[i], largest)) {
      const gain = hasFallen ? values[i] : values[i] - values[before];
      changes.times[count] = times[i];
      changes.values[count++] = unit === undefined ? gain : gain / unitsIn(times[i] - times[before], unit);
    }
    before = i;
  }
  return slicePoints(changes, 0, count);
}

/** A day of 23 hours is one day, and February one month. */
function unitsIn(length: number, unit: number): number {
  const [exact, whole] = [length / unit, Math.round(length / unit)];
  return unit >= DAY && whole > 0 && Math.abs(exact - whole) < 0.1 ? whole : exact;
}
