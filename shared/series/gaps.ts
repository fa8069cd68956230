import { DAY, formatDuration } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { isoTime } from "../core/zone.ts";
import { median } from "../math/statistics.ts";
import { countPoints, type Series } from "./chunk.ts";
import { chooseGrid, extentOf, type Grid } from "./grid.ts";
import { positionFinder } from "./positions.ts";
import { nominalStep } from "./step.ts";

/** When some series have their points. Times are ISO 8601 in UTC, and null where there are none. */
export interface Timing {
  readonly start: string | null;
  readonly end: string | null;
  /** The usual time between a series' points, such as "5m". */
  readonly step: string | null;
  /** Places where a series skips at least one of its usual steps, other than while the whole fleet is shut. */
  readonly gaps: number;
  readonly longestGap: { readonly seriesId: string; readonly after: string; readonly length: string } | null;
}

const SAMPLED_SERIES = 2000;

/** The clock that the series would share, if it skips hours at which all are shut. */
function openingHoursOf(series: readonly Series[], settings: Settings): Grid | undefined {
  const chunks = series.filter((one) => countPoints(one) > 0).map((one) => ({ ...one, start: null }));
  if (chunks.length === 0) return undefined;
  const extent = extentOf(chunks);
  try {
    const grid = chooseGrid(
      chunks.slice(0, SAMPLED_SERIES),
      extent,
      { ...settings, chunk: undefined, step: undefined, align: "window" },
      true,
    );
    return grid.open && grid;
  } catch (error) {
    // Series that are too far apart to share a clock keep no common hours.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A clock that stands still while the fleet is shut. */
function openTimeOf(grid: Grid | undefined): (time: number) => number {
  if (!grid) return (time) => time;
  const positionOf = positionFinder(grid);
  return (time) => grid.step * positionOf(time, grid.origin, grid.step);
}

/** The span, the step and the gaps of many series. */
export class GapCounter {
  #start = Number.POSITIVE_INFINITY;
  #end = Number.NEGATIVE_INFINITY;
  readonly #steps: number[] = [];
  #gaps = 0;
  #longest: { seriesId: string; after: number; length: number } | undefined;

  add(series: readonly Series[], settings: Settings): void {
    // Most fleets have no gap at all, and are spared the search.
    let clock: ((time: number) => number) | undefined;
    const openTimeAt = (time: number): number => {
      clock ??= openTimeOf(openingHoursOf(series, settings));
      return clock(time);
    };
    for (const { id, tracks } of series) {
      for (const { times } of tracks) if (times.length > 0) this.#addTrack(id, times, openTimeAt);
    }
  }

  #addTrack(seriesId: string, times: Float64Array, openTimeAt: (time: number) => number): void {
    this.#start = Math.min(this.#start, times[0]);
    this.#end = Math.max(this.#end, times[times.length - 1]);
    if (times.length < 2) return;
    const lengths = times.subarray(1).map((time, i) => time - times[i]);
    const step = median(lengths.subarray(0, 1001));
    this.#steps.push(step);
    for (let i = 0; i < lengths.length; i++) {
      if (lengths[i] <= 1.5 * step || openTimeAt(times[i + 1]) - openTimeAt(times[i]) <= 1.5 * step) continue;
      this.#gaps++;
      if (lengths[i] > (this.#longest?.length ?? 0)) this.#longest = { seriesId, after: times[i], length: lengths[i] };
    }
  }

  summary(): Timing {
    const [start, end] = [this.#start, this.#end].map((time) => (Number.isFinite(time) ? isoTime(time) : null));
    const steps = this.#steps.sort((a, b) => a - b);
    const step = steps.length > 0 ? nominalStep(steps[steps.length >> 1]) : undefined;
    const longest = this.#longest;
    // Between monthly points, a gap is so many months.
    const lengthOf = (length: number): string => formatDuration(Number(step) > 28 * DAY ? nominalStep(length) : length);
    return {
      start,
      end,
      step: step === undefined ? null : formatDuration(step),
      gaps: this.#gaps,
      longestGap: longest ? { ...longest, after: isoTime(longest.after), length: lengthOf(longest.length) } : null,
    };
  }
}
