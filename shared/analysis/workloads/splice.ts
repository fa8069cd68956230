// The points of a lineage as those of one series.

import { max } from "d3-array";
import { firstAtLeast, quantile } from "../../math/statistics.ts";
import { type Points, slicePoints } from "../../series/chunk.ts";
import { joinPieces } from "../../series/track-set.ts";
import { LONGEST_WARM_UP, LOOKBACK } from "./parameters.ts";

export interface Spliced extends Points {
  /** For each member, the time from which the points are its own. */
  readonly takeovers: readonly number[];
}

const between = (points: Points, from: number, to = Number.POSITIVE_INFINITY): Points =>
  slicePoints(points, firstAtLeast(points.times, from), firstAtLeast(points.times, to));

/**
 * Joins the members, oldest first, without the time that each took to warm up and, unless it lasts `until` the end, to
 * wind down. One that is too young to show where it settles is given as long as its forebears took. So a bad release
 * that is soon rolled back stays in.
 */
export function splice(whole: readonly Points[], until: number): Spliced {
  const members = whole.map((member, i) => {
    const [first, last] = [member.times[0], member.times[member.times.length - 1]];
    const from = i > 0 ? first + LOOKBACK + 1 : first;
    return between(member, from, Math.max(from, last < until ? last - LOOKBACK : last + 1));
  });
  const measured = members.map((member, i) => (i > 0 ? warmUpOf(member, members[i - 1]) : undefined));
  const usual = max(measured, (time) => time);
  const pieces: Points[] = [];
  const takeovers: number[] = [];
  let next = Number.NEGATIVE_INFINITY;
  for (const [i, member] of members.entries()) {
    const { times } = member;
    takeovers.push(Math.max(next, whole[i].times[0]));
    if (times.length === 0) continue;
    // With nothing to go by, the newest is taken to be on its way to its forebear's level.
    const unknown = i > 0 && i === members.length - 1 ? settlingTime(member, members[i - 1].values) : 0;
    pieces.push(between(member, Math.max(next, times[0] + (measured[i] ?? usual ?? unknown))));
    next = Math.max(next, times[times.length - 1] + 1);
  }
  return { ...joinPieces(pieces), takeovers };
}

/** How long it took to reach its forebear's last level, or else its own later one. Undefined while it is too young. */
function warmUpOf(member: Points, forebear: Points): number | undefined {
  const [start, end] = [member.times[0], member.times[member.times.length - 1]];
  if (!(end - start >= 2 * LONGEST_WARM_UP)) return undefined;
  const levels = [
    between(forebear, start - LONGEST_WARM_UP, start),
    between(member, start + LONGEST_WARM_UP, start + 2 * LONGEST_WARM_UP),
  ];
  return Math.min(...levels.map(({ values }) => settlingTime(member, values)));
}

/** The time until it first comes between the quartiles of `level`, or passes them. */
function settlingTime({ times, values }: Points, level: Float64Array): number {
  if (level.length === 0) return LONGEST_WARM_UP;
  const [low, high] = [quantile(level, 0.25), quantile(level, 0.75)];
  const settled = values.findIndex((value) => (values[0] < low ? value >= low : value <= high));
  return settled < 0 ? LONGEST_WARM_UP : Math.min(LONGEST_WARM_UP, times[settled] - times[0]);
}
