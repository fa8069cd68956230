// The few measures by which every reading is judged, whichever columns it takes for the time and the id.

import { firstAtLeast, indices, median } from "../../math/statistics.ts";
import { type Facts, type Partition, partitionBy } from "./facts.ts";
import { LEAST, STEP_TOLERANCE, WEIGHTS } from "./parameters.ts";

/** The sample under one choice of time. */
export interface Timeline {
  /** By row; NaN where it cannot be read. */
  readonly times: Float64Array;
  /** Those with a time, earliest first. A row that is there twice counts once. */
  readonly rows: readonly number[];
  readonly instants: Partition;
  /** A series with fewer points than this is a scrap. */
  readonly leastPoints: number;
  /** Some of the columns of numbers, scaled so that two rows picked at random differ by 1. */
  readonly gauges: readonly Float64Array[];
}

/** How the series of one reading look. All but the first two are shares, from 0 to 1. */
export interface Fit {
  readonly series: number;
  /** Rows for each series and instant. */
  readonly crowding: number;
  /** Of the rows, those in series with hardly any points. */
  readonly scraps: number;
  /** Of the times between points, those that are their series' usual step. */
  readonly even: number;
  /** Of the whole span, what such steps cover, in the mean series. */
  readonly coverage: number;
  /** How far values move from point to point, where noise moves by 1. */
  readonly roughness: number;
}

export const repeatsOf = ({ crowding }: Fit): number => 1 - 1 / crowding;

export function timelineOf(
  times: Float64Array,
  unique: readonly number[],
  gauges: Timeline["gauges"],
  isWhole: boolean,
): Timeline {
  const rows = unique.filter((row) => Number.isFinite(times[row])).sort((a, b) => times[a] - times[b]);
  const instants = partitionBy(times);
  const leastPoints = instants.count <= 2 ? 1 : isWhole && instants.count >= LEAST.points ** 2 ? LEAST.points : 2;
  return { times, rows, instants, leastPoints, gauges };
}

/** By rank, so that a spike weighs no more than any other move. */
export function gaugeOf({ numbers }: Facts): Float64Array {
  const sorted = numbers.filter(Number.isFinite).sort();
  const rankOf = (number: number): number => (Number.isNaN(number) ? number : firstAtLeast(sorted, number));
  const { length } = sorted;
  const meanDifference =
    (2 * sorted.reduce((total, number, i) => total + (2 * i - length + 1) * rankOf(number), 0)) / length ** 2;
  return numbers.map((number) => rankOf(number) / meanDifference);
}

/** Each series' rows, earliest first. */
export function rowsBySeries({ rows }: Timeline, { codes, count }: Partition): number[][] {
  const series = indices(count).map((): number[] => []);
  for (const row of rows) series[codes[row]].push(row);
  return series.filter(({ length }) => length > 0);
}

export function fitOf(timeline: Timeline, partition: Partition): Fit {
  const { times, rows, leastPoints, gauges } = timeline;
  const series = rowsBySeries(timeline, partition);
  let [points, scraps, steps, even, covered, moves, moved] = [0, 0, 0, 0, 0, 0, 0];
  for (const own of series) {
    const gaps: number[] = [];
    for (let i = 1; i < own.length; i++) {
      if (times[own[i]] > times[own[i - 1]]) gaps.push(times[own[i]] - times[own[i - 1]]);
      for (const gauge of gauges) {
        const move = Math.abs(gauge[own[i]] - gauge[own[i - 1]]);
        if (Number.isNaN(move)) continue;
        moved += move;
        moves++;
      }
    }
    points += gaps.length + 1;
    if (gaps.length + 1 < leastPoints) scraps += own.length;
    if (gaps.length === 0) continue;
    const step = median(gaps);
    const usual = gaps.filter((gap) => Math.abs(gap / step - 1) <= STEP_TOLERANCE).length;
    // One gap of each series only sets its step.
    steps += gaps.length - 1;
    even += Math.max(0, usual - 1);
    covered += usual * step;
  }
  const span = times[rows[rows.length - 1]] - times[rows[0]];
  return {
    series: series.length,
    crowding: rows.length / points || 1,
    scraps: scraps / rows.length || 0,
    even: steps > 0 ? even / steps : 1,
    coverage: covered / (series.length * span) || 0,
    // Drawn towards 1, so that a handful of rows shows nothing.
    roughness: Math.min(1, (moved + LEAST.moves) / (moves + LEAST.moves)),
  };
}

/** How much the series look like samples of something that goes on. Higher is better. */
export function scoreOf(fit: Fit): number {
  return (
    WEIGHTS.even * fit.even +
    WEIGHTS.coverage * fit.coverage -
    WEIGHTS.roughness * fit.roughness -
    WEIGHTS.repeats * Math.sqrt(repeatsOf(fit)) -
    WEIGHTS.crowding * Math.log(fit.crowding) -
    WEIGHTS.scraps * fit.scraps
  );
}
