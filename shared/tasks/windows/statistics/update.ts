import type { Calendar } from "../../../series/calendar.ts";
import { decodeWindows, encodeWindows, type Window } from "./series.ts";
import { mergeWindows, stepBack, windowsBefore } from "./timeline.ts";
import { type Trend, trendOf } from "./trend.ts";

export interface Rules {
  /** That of the windows, and then one for each roll-up. */
  readonly calendars: readonly Calendar[];
  /** How many windows a trend looks back. */
  readonly trend: number;
}

/** A window whose row is written anew. */
export interface Revised extends Window {
  readonly end: number;
  /** No event can reach it any more. */
  readonly closed: boolean;
  readonly trend?: Trend;
}

export interface Update {
  /** For each calendar, the windows that a later drop may need, encoded. */
  readonly kept: readonly Float64Array[];
  /** For each calendar, the windows that were open or are new, in order. */
  readonly revised: readonly (readonly Revised[])[];
}

/** Adds a drop's windows to those that one series kept, as the watermark moves from `before` to `after`. */
export function updateSeries(
  kept: readonly Float64Array[],
  added: readonly Window[],
  { calendars, trend }: Rules,
  { before, after }: { readonly before: number; readonly after: number },
): Update {
  const levels = calendars.map((calendar, level) => {
    const windows = mergeWindows([...(kept[level] ? decodeWindows(kept[level]) : []), ...added], calendar);
    const lookBack = level === 0 ? trend : 0;
    const revised = windows.flatMap((window, i): Revised[] => {
      const end = calendar.endOf(window.start);
      if (end <= before) return [];
      const earlier = windowsBefore(windows, i, calendar, lookBack).map(({ distribution }) => distribution);
      const { start, distribution } = window;
      const found = earlier.length > 0 ? trendOf(distribution, earlier) : undefined;
      return [{ start, end, distribution, closed: end <= after, trend: found }];
    });
    const from = stepBack(calendar, after, lookBack);
    return { revised, kept: encodeWindows(windows.filter(({ start }) => start >= from)) };
  });
  return { kept: levels.map((level) => level.kept), revised: levels.map((level) => level.revised) };
}
