// When a slope takes a series to its limit.

import { extent } from "../../math/thinning.ts";
import { rangeOf } from "../../math/vectors.ts";
import type { Normal } from "../normal/normal.ts";
import { project } from "../normal/projection.ts";
import type { Scratch } from "../scratch.ts";
import { type Course, courseOf, doubtAfter, levelAt } from "./course.ts";
import { PAST, RUNNING_OUT } from "./parameters.ts";

export interface Limit {
  readonly value: number;
  /** Whether it is reached from above, as by free bytes. */
  readonly countsDown: boolean;
}

/** Times are milliseconds since 1970. */
export interface Exhaustion {
  readonly at: number;
  readonly earliest: number;
  /** Null if the slope is so unsure that it may never get there. */
  readonly latest: number | null;
  readonly limit: number;
  /** When the slope began, as far back as was looked, and the last point. */
  readonly since: number;
  readonly end: number;
  /** For a millisecond. */
  readonly change: number;
}

const COUNTS_DOWN = /\b(free|avail(able)?|remaining|left|idle|headroom)\b/;
/** Percentages for which 100 is the aim. */
const IS_GOOD = /availability|uptime|success|hit|health|battery|charge|humidity|progress/;

/** A percentage of something that has a whole. That of a process on four cores goes to 400. */
export const isShare = (unit: string, values: Float64Array): boolean =>
  unit === "%" && rangeOf(values).max <= RUNNING_OUT.mostOfShare;

export function wordsOf(name: string): string[] {
  const spaced = name.replace(/([a-z])([A-Z])/g, "$1 $2");
  return spaced.toLowerCase().match(/[a-z]+/g) ?? [];
}

/** The limit that a metric's name implies, if any. */
export function limitOf(metric: string, unit: string, values: Float64Array): Limit | undefined {
  const words = wordsOf(metric).join(" ");
  if (COUNTS_DOWN.test(words)) return { value: 0, countsDown: true };
  return isShare(unit, values) && !IS_GOOD.test(words) ? { value: 100, countsDown: false } : undefined;
}

/** When the peaks of its rhythm reach the limit, if that is `within` some time of its last point, or has happened. */
export function runsOut(
  normal: Normal,
  limit: Limit,
  within: number,
  scratch: Scratch,
  course: Course = courseOf(normal, scratch),
): Exhaustion | undefined {
  const { end, level, slope } = course;
  if (!slope || slope.change < 0 !== limit.countsDown) {
    const now = { at: end, earliest: end, latest: end, limit: limit.value, since: end, end, change: 0 };
    return hasRunOut(normal.values, level, limit, scratch) ? now : undefined;
  }
  const { since, change } = slope;
  const lead = Math.max(0, (levelAtLimit(normal, level, limit) - level) / change);
  const wait = lead <= within ? waitForPeak(normal, course, limit, end + lead) : 0;
  if (lead + wait > Math.min(within, PAST.reach * normal.clock.span)) return undefined;
  // As a share of the way there. The noise of single points may get there sooner still.
  const doubt = Math.max(
    RUNNING_OUT.leastDoubt,
    (RUNNING_OUT.doubt * doubtAfter(slope, end, lead)) / Math.abs(change * lead) || 0,
  );
  const noise = (RUNNING_OUT.doubt * normal.spread[normal.spread.length - 1]) / Math.abs(change);
  // A rhythm's peak may come at any time of its cycle.
  const cycle = normal.rhythm?.cycle.length ?? normal.clock.step;
  return {
    at: Math.round(end + lead + wait),
    earliest: Math.round(end + Math.max(0, lead / (1 + doubt) - noise)),
    latest: doubt < 1 ? Math.round(end + lead / (1 - doubt) + wait + cycle) : null,
    limit: limit.value,
    since,
    end,
    change,
  };
}

/** What is full stops growing. What has mostly been just there, as a read-only image or a swap of no size, is meant to be. */
function hasRunOut(values: Float64Array, level: number, { value, countsDown }: Limit, scratch: Scratch): boolean {
  const { min, max } = rangeOf(values);
  const near = RUNNING_OUT.near * (max - min);
  return (countsDown ? level - value : value - level) <= near && Math.abs(scratch.median(values) - value) > near;
}

function levelAtLimit({ rhythm }: Normal, level: number, { value, countsDown }: Limit): number {
  if (!rhythm) return value;
  const [trough, peak] = extent(rhythm.profile);
  if (!rhythm.multiplies) return value - (countsDown ? trough : peak);
  return countsDown ? value + level * (1 - trough) : value / peak;
}

/** From when the level is high enough until the rhythm next gets to the limit. */
function waitForPeak(normal: Normal, course: Course, { value, countsDown }: Limit, from: number): number {
  if (!normal.rhythm) return 0;
  const { cycle, profile } = normal.rhythm;
  const times = profile.map((_, slot) => from + (slot * cycle.length) / cycle.slots);
  const { expected } = project(normal, times, (time) => levelAt(course, time));
  const first = expected.findIndex((one) => (countsDown ? one <= value : one >= value));
  return times[Math.max(0, first)] - from;
}
