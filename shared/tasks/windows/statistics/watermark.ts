import { DAY } from "../../../core/duration.ts";

/** The events of all series in one window. */
export interface Activity {
  readonly start: number;
  readonly events: number;
  /** The time of the last. */
  readonly newest: number;
}

/** How far event time has come. */
export interface Progress {
  /** The newest time that is believed; -Infinity at first. */
  readonly frontier: number;
  /** Windows past the frontier, which may yet be believed. */
  readonly ahead: readonly Activity[];
}

export const NO_PROGRESS: Progress = { frontier: Number.NEGATIVE_INFINITY, ahead: [] };

/** After a long silence, a lone window needs this many events, or this many windows from it on, to be believed. */
const WITNESSES = 10;
const MOST_AHEAD = 100;

/** One entry for each window, in order. */
export function mergeActivity(activity: readonly Activity[]): Activity[] {
  const byStart = new Map<number, Activity>();
  for (const { start, events, newest } of activity) {
    const known = byStart.get(start) ?? { events: 0, newest };
    byStart.set(start, { start, events: known.events + events, newest: Math.max(known.newest, newest) });
  }
  return [...byStart.values()].sort((a, b) => a.start - b.start);
}

/**
 * Moves the frontier to the newest event, but not to a stray: one in a window that has not begun by the clock, or one of
 * a handful that stand alone after a long silence. A wrong date would otherwise make every later event late.
 */
export function advance(before: Progress, activity: readonly Activity[], every: number, now: number): Progress {
  const windows = mergeActivity([...before.ahead, ...activity]).filter(({ newest }) => newest > before.frontier);
  const silence = Math.max(DAY, 2 * every);
  let { frontier } = before;
  let burst: Activity[] = [];
  const begun = windows.filter(({ start }) => start <= now);
  for (const [i, window] of begun.entries()) {
    if (window.start - (burst.at(-1)?.newest ?? frontier) > silence) burst = [];
    burst.push(window);
    const follows = frontier === Number.NEGATIVE_INFINITY || window.start - frontier <= silence;
    if (follows || burst.length > 1 || window.events >= WITNESSES || begun.length - i >= WITNESSES)
      frontier = window.newest;
  }
  const ahead = windows.filter(({ newest }) => newest > frontier).slice(0, MOST_AHEAD);
  return { frontier: Math.min(frontier, Math.max(now, before.frontier)), ahead };
}
