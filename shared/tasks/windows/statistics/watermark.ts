// How far event time has come. Whatever lies behind that is late for good, so no wrong date may move it.

import { bisectRight, cumsum, groups, sum } from "d3-array";
import { DAY } from "../../../core/duration.ts";

/** The events of all series in one window. */
export interface Activity {
  readonly start: number;
  readonly series: number;
  readonly events: number;
  /** The time of the last. */
  readonly newest: number;
}

export interface Progress {
  /** The newest time that is believed; -Infinity at first. */
  readonly frontier: number;
  /** A window of the last drop that stood alone after a silence. The next drop may bear it out. */
  readonly lone?: Activity;
  /** The last few times from one window's last event to the start of the next window that had any. */
  readonly gaps?: readonly number[];
  /** How many series a window usually has. */
  readonly series?: number;
}

export const NO_PROGRESS: Progress = { frontier: Number.NEGATIVE_INFINITY };

/** A silence is this many usual gaps, as the median of the last few. Until enough are known, it is a day at least. */
const SILENCE = { gaps: 3, sample: 32, enough: 8 };

/** One entry for each window, in order. */
export function mergeActivity(activity: readonly Activity[]): Activity[] {
  const merged = groups(activity, ({ start }) => start).map(([start, some]) => ({
    start,
    series: sum(some, ({ series }) => series),
    events: sum(some, ({ events }) => events),
    newest: some.reduce((latest, { newest }) => Math.max(latest, newest), start),
  }));
  return merged.sort((a, b) => a.start - b.start);
}

/** The median, with each window weighted by its series, so that many windows of a stray series count for little. */
function usualSeries(windows: readonly Activity[]): number {
  const counts = Float64Array.from(windows, ({ series }) => series).sort();
  return counts[bisectRight(cumsum(counts), sum(counts) / 2)];
}

/**
 * Moves the frontier to the newest event, but not into a window that has not begun by the clock, that stands alone
 * after a silence, or that most series have not reached. Those few may lead by as much as makes nobody late.
 */
export function advance(
  before: Progress,
  activity: readonly Activity[],
  { every, lateness, now }: Readonly<Record<"every" | "lateness" | "now", number>>,
): Progress {
  if (activity.length === 0) return before;
  // A fleet that has shrunk for good is followed within a few drops.
  const usual = Math.max(usualSeries(activity), (before.series ?? 0) / 2);
  const begun = activity.filter(({ start, newest }) => newest > before.frontier && start <= now);
  const broad = mergeActivity([...(before.lone ? [before.lone] : []), ...begun]).filter((w) => w.series >= usual / 2);
  const gapBefore = (i: number): number => broad[i].start - (broad[i - 1]?.newest ?? before.frontier);
  const own = broad.map((_, i) => gapBefore(i)).filter((gap) => gap >= 0 && Number.isFinite(gap));
  const gaps = [...(before.gaps ?? []), ...own].slice(-SILENCE.sample);
  const usualGap = Float64Array.from([0, ...gaps]).sort()[gaps.length >> 1];
  const silence = Math.max(2 * every, SILENCE.gaps * usualGap, gaps.length < SILENCE.enough ? DAY : 0);

  let { frontier } = before;
  for (const [i, { start, series, newest }] of broad.entries()) {
    const follows = start - frontier <= silence || frontier === Number.NEGATIVE_INFINITY;
    if (follows || (gapBefore(i) <= silence && series > usual / 2)) frontier = Math.max(frontier, newest);
  }
  const reach = frontier + Math.min(lateness, 2 * every);
  frontier = Math.max(frontier, begun.findLast(({ newest }) => newest <= reach)?.newest ?? frontier);
  const lone = broad.find(({ newest }) => newest > frontier && newest !== before.lone?.newest);
  return { frontier: Math.min(frontier, Math.max(now, before.frontier)), lone, gaps, series: usual };
}
