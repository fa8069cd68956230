import { DAY, formatDuration } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { isoTime } from "../core/zone.ts";
import { median } from "../math/statistics.ts";
import { countPoints, type Series } from "./chunk.ts";
import { chooseGrid, extentOf } from "./grid.ts";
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

/** A clock that stands still while the whole fleet is shut. */
function openTimeOf(series: readonly Series[], settings: Settings): (time: number) => number {
  const chunks = series.filter((one) => countPoints(one) > 0).map((one) => ({ ...one, start: null }));
  const whole = { ...settings, chunk: undefined, step: undefined, align: "window" } as const;
  try {
    const grid = chooseGrid(chunks.slice(0, SAMPLED_SERIES), extentOf(chunks), whole, true);
    const positionOf = positionFinder(grid);
    if (grid.open) return (time) => grid.step * positionOf(time, grid.origin, grid.step);
  } catch (error) {
    // Series that are too far apart to share a clock keep no common hours.
    if (!(error instanceof InputError)) throw error;
  }
  return (time) => time;
}

/** The span, the step and the gaps of many series. */
export class GapCounter {
  #start = Number.POSITIVE_INFINITY;
  #end = Number.NEGATIVE_INFINITY;
  readonly #steps: number[] = [];
  #gaps = 0;
  #longest: { seriesId: string; after: number; length: number } | undefined;

  add(series: readonly Series[], settings: Settings): void {
    let openTimeAt: ((time: number) => number) | undefined;
    for (const [seriesId, times] of series.flatMap(({ id, tracks }) =>
      tracks.map(({ times }) => [id, times] as const),
    )) {
      this.#start = Math.min(this.#start, times[0] ?? this.#start);
      this.#end = Math.max(this.#end, times.at(-1) ?? this.#end);
      if (times.length < 2) continue;
      const lengths = times.subarray(1).map((time, i) => time - times[i]);
      const step = median(lengths.subarray(0, 1001));
      this.#steps.push(step);
      for (let i = 0; i < lengths.length; i++) {
        if (lengths[i] <= 1.5 * step) continue;
        // Most fleets have no gap at all, and are spared the search.
        openTimeAt ??= openTimeOf(series, settings);
        if (openTimeAt(times[i + 1]) - openTimeAt(times[i]) <= 1.5 * step) continue;
        this.#gaps++;
        if (lengths[i] > (this.#longest?.length ?? 0))
          this.#longest = { seriesId, after: times[i], length: lengths[i] };
      }
    }
  }

  summary(): Timing {
    const [start, end] = [this.#start, this.#end].map((time) => (Number.isFinite(time) ? isoTime(time) : null));
    const step = nominalStep(this.#steps.sort((a, b) => a - b)[this.#steps.length >> 1]);
    const longest = this.#longest;
    // Between monthly points, a gap is so many months. Times are whole microseconds.
    const lengthOf = (length: number): string =>
      formatDuration(step > 28 * DAY ? nominalStep(length) : Number(length.toFixed(3)));
    return {
      start,
      end,
      step: step === undefined ? null : lengthOf(step),
      gaps: this.#gaps,
      longestGap: longest ? { ...longest, after: isoTime(longest.after), length: lengthOf(longest.length) } : null,
    };
  }
}
