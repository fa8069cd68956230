import type { Calendar } from "../../../series/calendar.ts";
import { type Distribution, mergeDistributions } from "./distribution.ts";
import type { Window } from "./series.ts";

/** Merges the windows that begin in the same period of a calendar, and puts them in order. */
export function mergeWindows(windows: readonly Window[], calendar: Calendar): Window[] {
  const parts = new Map<number, Distribution[]>();
  for (const window of windows) {
    const start = calendar.startOf(window.start);
    const known = parts.get(start);
    if (known) known.push(window.distribution);
    else parts.set(start, [window.distribution]);
  }
  return Array.from(parts, ([start, some]) => ({ start, distribution: mergeDistributions(some) })).sort(
    (a, b) => a.start - b.start,
  );
}

/** The start of the period that lies `steps` before the one with this instant. */
export function stepBack(calendar: Calendar, instant: number, steps: number): number {
  if (!Number.isFinite(instant)) return instant;
  let start = calendar.startOf(instant);
  for (let step = 0; step < steps; step++) start = calendar.startOf(start - 1);
  return start;
}

/** Of windows in order, those in the `steps` periods before the one at `index`. A period without events has none. */
export function windowsBefore(windows: readonly Window[], index: number, calendar: Calendar, steps: number): Window[] {
  const from = stepBack(calendar, windows[index].start, steps);
  return windows.slice(Math.max(0, index - steps), index).filter(({ start }) => start >= from);
}
