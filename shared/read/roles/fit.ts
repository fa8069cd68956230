// The few measures by which every reading is judged, whichever columns it takes for the time and the id.

import { firstAtLeast, median, sum } from "../../math/statistics.ts";
import type { Facts, Groups } from "./facts.ts";
import { LEAST, STEP_TOLERANCE, TIDY, WEIGHTS } from "./parameters.ts";

/** The sample under one choice of time. */
export interface Timeline {
  /** By row; NaN where it cannot be read. */
  readonly times: Float64Array;
  /** Those with a time, earliest first. A row that is there twice counts once. */
  readonly rows: readonly number[];
  readonly instants: Groups;
  /** A series with fewer points than this is a scrap. */
  readonly leastPoints: number;
  readonly gauges: readonly (readonly number[])[];
}

/** A column by rank, so that a spike weighs no more than any other move. Two rows picked at random differ by 1. */
export function gaugeOf({ numbers }: Facts): number[] {
  const sorted = Float64Array.from(numbers.filter(Number.isFinite)).sort();
  const weighted = sorted.map((number, i) => (2 * i - sorted.length + 1) * firstAtLeast(sorted, number));
  const meanDifference = (2 * sum(weighted)) / sorted.length ** 2;
  return numbers.map((number) => (Number.isNaN(number) ? number : firstAtLeast(sorted, number) / meanDifference));
}

/** How much the series of one reading look like samples of something that goes on: a score, and its shares. */
export interface Fit {
  readonly series: Groups;
  readonly score: number;
  /** Of the rows, those at an instant that their series has already, and those in series with hardly any points. */
  readonly repeats: number;
  readonly scraps: number;
  /** Of the times between points, those that are their series' usual step. */
  readonly even: number;
  /** Of the whole span, what such steps cover, in the mean series. */
  readonly coverage: number;
  /** How far values move from point to point, where noise moves by 1. */
  readonly roughness: number;
}

export function fitOf({ times, rows, leastPoints, gauges }: Timeline, series: Groups): Fit {
  let [points, scrapped, steps, evenSteps, covered, moves, moved] = [0, 0, 0, 0, 0, 0, 0];
  for (const own of series) {
    const gaps: number[] = [];
    for (let i = 1; i < own.length; i++) {
      if (times[own[i]] > times[own[i - 1]]) gaps.push(times[own[i]] - times[own[i - 1]]);
      for (const gauge of gauges) {
        const move = Math.abs(gauge[own[i]] - gauge[own[i - 1]]);
        moved += move || 0;
        if (move >= 0) moves++;
      }
    }
    points += gaps.length + 1;
    if (gaps.length + 1 < leastPoints) scrapped += own.length;
    if (gaps.length === 0) continue;
    const step = median(gaps);
    const usual = gaps.filter((gap) => Math.abs(gap / step - 1) <= STEP_TOLERANCE).length;
    // One gap of each series only sets its step.
    steps += gaps.length - 1;
    evenSteps += Math.max(0, usual - 1);
    covered += usual * step;
  }
  const [repeats, scraps] = [Math.max(0, 1 - points / rows.length), scrapped / rows.length || 0];
  const even = steps > 0 ? evenSteps / steps : 1;
  const coverage = covered / (series.length * (times[rows[rows.length - 1]] - times[rows[0]])) || 0;
  // Drawn towards 1, so that a handful of rows shows nothing.
  const roughness = Math.min(1, (moved + LEAST.moves) / (moves + LEAST.moves));
  const clashes = WEIGHTS.repeats * Math.sqrt(repeats) - WEIGHTS.crowding * Math.log(1 - repeats);
  const score = even + WEIGHTS.coverage * coverage - roughness - WEIGHTS.lost * scraps - clashes;
  return { series, score, repeats, scraps, even, coverage, roughness };
}

export const isTidy = ({ repeats, scraps }: Fit): boolean => repeats <= TIDY.repeats && scraps <= TIDY.scraps;
