import type { Calendar } from "../../../series/calendar.ts";
import { type Distribution, mergeDistributions } from "./distribution.ts";
import { Past, type PastRules } from "./past.ts";
import type { Point } from "./points.ts";
import { decodeWindows, encodeWindows, type Window } from "./series.ts";
import { trendOf, type Verdict } from "./trend.ts";

export interface Rules extends PastRules {
  /** That of the windows, and then one for each roll-up. */
  readonly calendars: readonly Calendar[];
}

/** A window whose row is written anew. */
export interface Revised extends Window {
  readonly end: number;
  /** No event can reach it any more. */
  readonly closed: boolean;
  readonly trend?: Verdict;
}

export interface Update {
  /** For each calendar, the windows that a later drop may need, encoded. */
  readonly kept: readonly Float64Array[];
  /** For each calendar, the windows that were open or are new, in order. */
  readonly revised: readonly (readonly Revised[])[];
  /** Whether a later drop may need anything of the series. */
  readonly isNeeded: boolean;
}

/** Merges the windows that begin in the same period of a calendar, and puts them in order. */
export function mergeWindows(windows: readonly Window[], calendar: Calendar): Window[] {
  const parts = new Map<number, Distribution[]>();
  for (const window of windows) {
    const start = calendar.startOf(window.start);
    if (!parts.get(start)?.push(window.distribution)) parts.set(start, [window.distribution]);
  }
  return Array.from(parts, ([start, some]) => ({ start, distribution: mergeDistributions(some) })).sort(
    (a, b) => a.start - b.start,
  );
}

/** The start of the period that lies `steps` before the one with this instant. */
function stepBack(calendar: Calendar, instant: number, steps: number): number {
  if (!Number.isFinite(instant)) return instant;
  let start = calendar.startOf(instant);
  for (let step = 0; step < steps; step++) start = calendar.startOf(start - 1);
  return start;
}

/** Adds a drop's windows to those that one series kept, as the watermark moves from `before` to `after`. */
export function updateSeries(
  kept: readonly Float64Array[],
  recent: readonly Point[],
  added: readonly Window[],
  rules: Rules,
  { before, after }: { readonly before: number; readonly after: number },
): Update {
  const [{ calendars, trend, every }, past] = [rules, new Past(rules)];
  for (const point of recent) if (calendars[0].endOf(point.start) <= before) past.add(point);

  const levels = calendars.map((calendar, level) => {
    const windows = mergeWindows([...(kept[level] ? decodeWindows(kept[level]) : []), ...added], calendar);
    const revised = windows.flatMap(({ start, distribution }, i): Revised | [] => {
      const end = calendar.endOf(start);
      if (end <= before) return [];
      let verdict: Verdict | undefined;
      if (level === 0) {
        const from = stepBack(calendar, start, trend);
        const earlier = windows.slice(Math.max(0, i - trend), i).filter((window) => window.start >= from);
        verdict = trendOf(
          start,
          distribution,
          earlier.map((window) => window.distribution),
          past,
        );
      }
      return { start, end, distribution, closed: end <= after, trend: verdict };
    });
    const from = stepBack(calendar, after, level === 0 ? trend : 0);
    return { revised, kept: encodeWindows(windows.filter(({ start }) => start >= from)) };
  });
  const isNeeded = levels.some((level) => level.kept.length > 0) || past.lastsUntil(after - 2 * every);
  return { kept: levels.map((level) => level.kept), revised: levels.map((level) => level.revised), isNeeded };
}
