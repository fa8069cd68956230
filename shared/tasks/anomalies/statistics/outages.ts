// Series that stop telling anything: by sending no points, or the same value over and over.

import { DAY, HOUR } from "../../../core/duration.ts";
import type { Points } from "../../../series/chunk.ts";
import { type Anomaly, evidenceOf, scoreOf } from "./anomaly.ts";
import type { Clock } from "./clock.ts";

/** An outage's length says less and less about how bad it is. */
const MOST_RATIO = 10;
const MOST_OUTAGES = 3;

/** For the longest few of descending `lengths`: how many times longer each is than the usual ones and than its longest rival. */
function ratiosOf(lengths: readonly number[], least: number): number[] {
  const usual = Math.max(least, 1.5 * (lengths[MOST_OUTAGES] ?? 0));
  return lengths.slice(0, MOST_OUTAGES).map((length, i) => {
    const other = Math.max(usual, lengths[i === 0 ? 1 : 0] ?? 0);
    return Math.min(MOST_RATIO, length / usual / Math.sqrt(Math.max(1, Math.min(other, length) / usual)));
  });
}

/** Gaps far longer than the series' others. `until` is when the input ends, so the last point may be followed by one. */
export function findSilences(
  { times, step, gapsAfter }: Clock,
  until: number,
  expectedAt: (point: number) => number,
): Anomaly[] {
  const gaps = gapsAfter.map((after) => ({ after, missing: times[after + 1] - times[after] - step }));
  const sinceLast = until - times[times.length - 1];
  if (sinceLast > step / 2) gaps.push({ after: times.length - 1, missing: sinceLast });
  if (gaps.length === 0) return [];
  const lengths = gaps.sort((a, b) => b.missing - a.missing).map(({ missing }) => missing);
  // What closes for the night also closes for a long weekend.
  const closes = lengths[2] >= 6 * HOUR;
  return ratiosOf(lengths, Math.max(3 * step, closes ? 3 * DAY : 0)).flatMap((ratio, i) => {
    if (ratio <= 1) return [];
    const { after, missing } = gaps[i];
    const score = scoreOf(ratio);
    return {
      start: times[after] + step,
      end: times[after] + missing,
      step,
      kind: "silent",
      observed: Number.NaN,
      expected: expectedAt(after),
      score,
      evidence: evidenceOf(score, 0),
      blip: 0,
      ongoing: after === times.length - 1,
    };
  });
}

/** A run of one value, from its first point to its last. */
export interface Frozen {
  readonly first: number;
  readonly last: number;
  readonly score: number;
}

const LEAST_RUN = 5;

/**
 * Runs of one value in a series that otherwise keeps changing. A run at the series' highest or lowest value is not one:
 * the series is pinned or idle, which is a matter of its level.
 */
export function findFrozen(values: Float64Array, min: number, max: number): Frozen[] {
  const runs: { first: number; last: number }[] = [];
  let changes = values.length;
  for (let last = 1; last < values.length; last++) {
    if (values[last] !== values[last - 1]) continue;
    const first = last - 1;
    while (last + 1 < values.length && values[last + 1] === values[first]) last++;
    changes -= last - first;
    if (last > first + 1) runs.push({ first, last });
  }
  if (runs.length === 0) return [];
  const lengths = runs.sort((a, b) => b.last - b.first - (a.last - a.first)).map(({ first, last }) => last - first + 1);
  return ratiosOf(lengths, Math.max(LEAST_RUN, 2 * (lengths[MOST_OUTAGES] ?? 0))).flatMap((ratio, i) => {
    const { first, last } = runs[i];
    const isLively = changes > LEAST_RUN * runs.length && first > 0;
    return ratio > 1.5 && isLively && values[first] > min && values[first] < max
      ? { first, last, score: scoreOf(ratio) }
      : [];
  });
}

/** The series without the repeats, which would teach it a wrong profile. */
export function withoutFrozen({ times, values }: Points, frozen: readonly Frozen[]): Points {
  const isLive = (_: number, i: number): boolean => frozen.every(({ first, last }) => i <= first || i > last);
  return { times: times.filter(isLive), values: values.filter(isLive) };
}
