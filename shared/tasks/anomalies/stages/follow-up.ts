// What was once listed stays listed, though the detector may come to take it for normal. Its series says how it goes on.

import type { Anomaly } from "../../../analysis/detection/anomaly.ts";
import { DAY } from "../../../core/duration.ts";
import { firstAtLeast, median } from "../../../math/statistics.ts";
import type { Points } from "../../../series/chunk.ts";
import type { ListedAnomaly } from "./slots.ts";

/** Shares of the way from the expected value to the observed one: at which a peak is still there, and a level. */
const WAY = { peak: 0.9, level: 0.5 };
/** Points. A recovery shows in these long before it does in the median of a day. */
const NEWEST = 5;

/** The anomaly as it stands now. Undefined if it has left the points, or they no longer show it, as after a correction. */
export function followUp(old: ListedAnomaly, { times, values }: Points, step: number): Anomaly | undefined {
  const { kind, start, end, observed, expected, formerLevel, strays } = old;
  const between = (from: number, to: number): Float64Array =>
    values.subarray(firstAtLeast(times, from), firstAtLeast(times, to + 1));
  const way = (value: number, from = expected): number => (value - from) / (observed - expected);
  const [own, first, last] = [between(start, end), times[0], times[times.length - 1]];
  const anomaly = { kind, start, end, observed, expected, formerLevel, strays, step, ratio: 0, deviations: 0 };
  if (kind === "silent") {
    const next = times[firstAtLeast(times, start)];
    if (start < first || own.length > 0) return undefined;
    return next === undefined ? { ...anomaly, ongoing: true } : { ...anomaly, end: next - step, ongoing: false };
  }
  if (own.length === 0) return undefined;
  const isThere = kind.startsWith("shift")
    ? way(median(own)) >= WAY.level
    : kind === "erratic" || own.some((value) => value === observed || way(value) >= WAY.peak);
  if (!isThere) return undefined;
  if (!old.ongoing || last <= end) return { ...anomaly, ongoing: old.ongoing };
  if (!/^(shift|drift)/.test(kind)) return { ...anomaly, ongoing: false };

  // Once its start has left the points, only what they show of it counts: a shift is the new normal, and a drift is not.
  const level = median(between(Math.max(start, last - DAY), last));
  const former = start < first ? median(between(first, first + DAY)) : expected;
  const goesOn = [level, median(values.subarray(-NEWEST))].every((value) => way(value, former) >= WAY.level);
  if (goesOn) return { ...anomaly, end: last, ongoing: true, observed: kind.startsWith("drift") ? level : observed };
  const away = between(end + 1, last).filter((value) => way(value) >= WAY.level).length;
  return start < first ? undefined : { ...anomaly, end: end + away * step, ongoing: false };
}
