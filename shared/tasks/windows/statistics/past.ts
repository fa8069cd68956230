// What a series' earlier windows say about the next: which of them are recent, and which moves come every day or week.

import { bisector, range } from "d3-array";
import { DAY, HOUR, WEEK } from "../../../core/duration.ts";
import type { Zone } from "../../../core/zone.ts";
import type { Point } from "./points.ts";

/** The range test takes this many earlier windows, and none from before a silence of this length. */
export const PAST = { least: 8, most: 48, silence: 2 * DAY };

/** A move is usual if it came in two of the last so many periods of either length. */
const RHYTHMS = [
  { period: DAY, periods: 7 },
  { period: WEEK, periods: 2 },
];
const REMEMBERED = 2 * WEEK + DAY;

/**
 * Moves are alike if they go the same way, one by at least this `share` of the other, as near to one time of day as both
 * `slack` and `slackWindows` allow. Each is measured over `windows` windows.
 */
const ALIKE = { share: 0.5, slack: HOUR, slackWindows: 12, windows: 2 };

/** A score of this size marks a move to remember. A usual move gets no more, so it is remembered without being flagged. */
export const MOVE_SCORE = 2.9;

export interface PastRules {
  /** How many windows a trend looks back. */
  readonly trend: number;
  /** A window's length. */
  readonly every: number;
  readonly zone: Zone;
}

export type Judged = Pick<Point, "start" | "samples" | "p50" | "score">;

const byStart = bisector(({ start }: Judged) => start);

/** The last windows before this time, back to a long silence. */
export function recentAt(time: number, past: readonly Judged[], { trend, every }: PastRules): Judged[] {
  const [silence, end] = [Math.max(PAST.silence, trend * every), byStart.left(past, time)];
  let from = end;
  for (let next = time; from > Math.max(0, end - PAST.most) && next - past[from - 1].start <= silence; )
    next = past[--from].start;
  return past.slice(from, end);
}

export function isUsualMove(move: Judged, past: readonly Judged[], rules: PastRules): boolean {
  const [{ every, zone }, sign] = [rules, Math.sign(move.score)];
  const slack = Math.min(ALIKE.slack, ALIKE.slackWindows * every);
  const sizeOf = ({ start, p50 }: Judged): number =>
    sign * (p50 - recentAt(start, past, rules).slice(-ALIKE.windows)[0]?.p50);
  const isAlike = (old: Judged): boolean => sign * old.score >= MOVE_SCORE && sizeOf(old) >= ALIKE.share * sizeOf(move);
  const cameAt = (time: number): boolean =>
    past.slice(byStart.left(past, time - slack), byStart.right(past, time + slack)).some(isAlike);
  return RHYTHMS.some(({ period, periods }) => {
    const times = range(1, periods + 1).map((ago) => zone.fromWall(zone.toWall(move.start) - ago * period));
    return every <= period / 2 && times.filter(cameAt).length >= 2;
  });
}

/** Those that can bear on a window from this time on: the last ones, and each move with those that it is measured from. */
export function pointsToKeep(points: readonly Point[], time: number, rules: PastRules): Point[] {
  const isMove = ({ start, score }: Point): boolean => Math.abs(score) >= MOVE_SCORE && time - start <= REMEMBERED;
  const from = recentAt(time, points, rules)[0]?.start ?? time;
  return points.filter(({ start }, i) => start >= from || points.slice(i, i + ALIKE.windows + 1).some(isMove));
}
