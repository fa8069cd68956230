// What one series did after a moment: it went on as expected, moved, went silent, or appeared.

import { firstAtLeast, indices, sum } from "../../math/statistics.ts";
import { type Points, slicePoints } from "../../series/chunk.ts";
import type { Clock } from "../normal/clock.ts";
import { fitNormal } from "../normal/normal.ts";
import type { Scratch } from "../scratch.ts";
import { type Compared, type Course, type Difference, meanOf, moveOf } from "./move.ts";
import { CHANGE, MATERIAL, NEAR, PAST, RANKING, SILENCE } from "./parameters.ts";

export interface Moment {
  readonly at: number;
  /** The last time of all series. */
  readonly end: number;
}

export interface Subject extends Points {
  /** Whether a gap between two times is a loss. One of a replica that is no longer needed is not. */
  isMissed?(from: number, to: number): boolean;
}

const NEW = { expected: Number.NaN, step: 0, certainty: 0, size: 0, verdict: "new" } as const;
const SILENT = { expected: Number.NaN, observed: Number.NaN, certainty: CHANGE.unscaled, size: CHANGE.unscaled };

export const nearTime = (step: number): number => Math.max(NEAR.time, NEAR.points * step);

/** Nothing for a series with no point after the moment, unless it is missed. */
export function compare(
  subject: Subject,
  moment: Moment,
  clockOf: (times: Float64Array) => Clock,
  scratch: Scratch,
): Compared | undefined {
  const { times, values } = subject;
  const [count, first] = [times.length, firstAtLeast(times, moment.at)];
  if (first < PAST.least) {
    const [start, end, observed] = [times[0], times[count - 1], sum(values) / count];
    return first < count ? { ...NEW, start, end, observed, course: withoutExpectation({ times, values }) } : undefined;
  }
  const past = slicePoints(subject, Math.max(0, first - PAST.most), first);
  const clock = clockOf(past.times);
  const near = nearTime(clock.step) / clock.step;
  const before = Math.ceil(Math.min(Math.max(count - first, near), past.times.length / PAST.stretches));
  const recent = slicePoints(subject, first - before, count);
  const moved =
    first < count ? moveOf(fitNormal(past.values, clock, scratch), recent, before, near, scratch) : undefined;
  const silence = silenceOf(subject, first, moment, clock.step);
  if (!silence || (moved?.verdict === "material" && moved.start < silence.start)) return moved;
  return { ...silence, course: moved?.course ?? withoutExpectation(recent) };
}

const withoutExpectation = (points: Points): Course => ({ ...points, expected: points.values.map(() => Number.NaN) });

/** The longest gap that begins near the moment or later, if it is far longer than those of the past. */
function silenceOf(subject: Subject, first: number, { at, end }: Moment, step: number): Difference | undefined {
  const { times, isMissed } = subject;
  const gapAfter = (i: number): number => (times[i + 1] ?? end) - times[i];
  let [usual, longest] = [0, at - times[first - 1] > nearTime(step) / 2 ? first : first - 1];
  if (longest === times.length) return undefined;
  for (let i = Math.max(0, first - SILENCE.points); i < first - 1; i++) usual = Math.max(usual, gapAfter(i));
  for (let i = first; i < times.length; i++) if (gapAfter(i) > gapAfter(longest)) longest = i;
  const [start, until] = [times[longest] + step, times[longest + 1] ?? end];
  if (gapAfter(longest) <= SILENCE.gaps * usual || until <= at || isMissed?.(start, until) === false) return undefined;
  const isBrief = longest < times.length - 1 && until - start <= MATERIAL.brief;
  const excuse = start < at - MATERIAL.brief ? "began earlier" : isBrief ? "brief" : undefined;
  return { ...SILENT, start, end: until, step, verdict: excuse ? "certain" : "material", excuse };
}

/** How far a series was from what was expected, in each of a few equal parts of the time after the moment. */
export function profileOf({ times, values, expected }: Course, { at, end }: Moment): number[] {
  const edge = (part: number): number => firstAtLeast(times, at + (part * (end + 1 - at)) / RANKING.parts);
  return indices(RANKING.parts).map((part) => {
    const stretch = { from: edge(part), to: edge(part + 1) };
    return meanOf(values, stretch) - meanOf(expected, stretch) || 0;
  });
}
