// What a series' earlier windows say about the next: how far their medians range, and which moves come every day.

import { DAY, HOUR } from "../../../core/duration.ts";
import type { Zone } from "../../../core/zone.ts";
import type { Point } from "./points.ts";

/** The range test takes this many earlier windows, and none from before a silence of this length. */
export const PAST = { least: 8, most: 48, silence: 2 * DAY };

/**
 * A move is daily if, on `times` of the last `days`, the series moved the same way by at least this `share` as much, as
 * near to this time of day as both `slack` and `slackWindows` allow. It is measured over `windows` windows.
 */
const DAILY = { days: 7, times: 2, share: 0.5, slack: HOUR, slackWindows: 12, windows: 2, longestWindow: DAY / 2 };

/** A score of this size marks a move to remember. A daily move gets no more, so it is remembered without being flagged. */
export const MOVE_SCORE = 2.9;

export interface PastRules {
  /** How many windows a trend looks back. */
  readonly trend: number;
  /** A window's length. */
  readonly every: number;
  readonly zone: Zone;
}

export type Summary = Pick<Point, "samples" | "p50">;
type Judged = Summary & Pick<Point, "start" | "score">;

interface Move {
  /** By the wall clock. */
  readonly at: number;
  readonly sign: number;
  readonly size: number;
}

export class Past {
  readonly #rules: PastRules;
  #windows: Judged[] = [];
  readonly #moves: Move[] = [];

  constructor(rules: PastRules) {
    this.#rules = rules;
  }

  /** The last windows, back to a long silence. */
  before(start: number): readonly Summary[] {
    const silence = Math.max(PAST.silence, this.#rules.trend * this.#rules.every);
    return start - Number(this.#windows.at(-1)?.start) > silence ? [] : this.#windows;
  }

  add(window: Judged): void {
    if (Math.abs(window.score) >= MOVE_SCORE) this.#moves.push(this.#moveOf(window));
    if (this.before(window.start).length === 0) this.#windows = [];
    if (this.#windows.push(window) > PAST.most) this.#windows.shift();
  }

  isDaily(window: Judged): boolean {
    const [{ every }, { at, sign, size }] = [this.#rules, this.#moveOf(window)];
    const slack = Math.min(DAILY.slack, DAILY.slackWindows * every);
    const days = new Set<number>();
    for (const move of this.#moves.slice(this.#moves.findLastIndex((old) => isForgotten(old.at, at)) + 1)) {
      const ago = Math.round((at - move.at) / DAY);
      const isAlike = move.sign === sign && move.size >= DAILY.share * size;
      if (isAlike && ago >= 1 && ago <= DAILY.days && Math.abs(at - move.at - ago * DAY) <= slack) days.add(ago);
    }
    return every <= DAILY.longestWindow && days.size >= DAILY.times;
  }

  /** Whether it can bear on a window from this time on. */
  lastsUntil(time: number): boolean {
    const moved = this.#moves.at(-1)?.at;
    return this.before(time).length > 0 || (moved !== undefined && !isForgotten(moved, this.#rules.zone.toWall(time)));
  }

  #moveOf({ start, p50, score }: Judged): Move {
    const [from] = this.before(start).slice(-DAILY.windows);
    const sign = Math.sign(score);
    return { at: this.#rules.zone.toWall(start), sign, size: sign * (p50 - from?.p50) };
  }
}

const isForgotten = (moved: number, now: number): boolean => now - moved > (DAILY.days + 1) * DAY;

/** The points from which a `Past` can go on: the last `most`, and each recent move with those that it is measured from. */
export function pointsToKeep(points: readonly Point[], most: number, watermark: number): Point[] {
  const isMove = ({ start, score }: Point): boolean => Math.abs(score) >= MOVE_SCORE && !isForgotten(start, watermark);
  return points.filter((_, i) => i >= points.length - most || points.slice(i, i + DAILY.windows + 1).some(isMove));
}
