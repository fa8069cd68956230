// Whether a change matters, however certain it is. A series is judged by its own scale, where it has one.

import { raised } from "../../math/power.ts";
import { select } from "../../math/selection.ts";
import { quantile } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import type { Normal } from "../normal/normal.ts";
import { PEERS } from "../normal/parameters.ts";
import type { Scratch } from "../scratch.ts";
import { type Departure, directionOf } from "./anomaly.ts";
import { MATTERS, SCORE, TRANSIENTS } from "./parameters.ts";

/** What the series of one metric are like, in its units. */
export interface MetricScale {
  /** A change that is small beside how much the lively ones vary, and how far apart their levels are. */
  readonly slight: number;
  /** Whether its values mean the same in every series, as percentages do. */
  readonly isShare: boolean;
  /** The range that nearly all values of every series lie in, if there are enough series to tell. */
  readonly range?: readonly [number, number];
}

/** From the 5th to the 95th percentile, in standard deviations of a normal distribution. */
const NORMAL_RANGE = 3.3;

/** From a sample of a metric's series. Those that came late are no guide to what a newcomer should be like. */
export function scaleOf(
  sample: readonly { readonly values: Float64Array; readonly isNewcomer: boolean }[],
  isShare: boolean,
  scratch: Scratch,
): MetricScale {
  const [lows, levels, highs] = [0.05, 0.5, 0.95].map((share) =>
    sample.map(({ values }) => scratch.quantile(values, 0, values.length, share, 41)),
  );
  const deviations = highs.map((high, i) => (high - lows[i]) / NORMAL_RANGE);
  const slight =
    MATTERS.ofDeviation * quantile(deviations, 0.95) +
    MATTERS.ofLevels * (quantile(levels, 0.95) - quantile(levels, 0.05));
  const [oldLows, oldHighs] = [lows, highs].map((all) => all.filter((_, i) => !sample[i].isNewcomer));
  return { slight, isShare, range: oldLows.length < PEERS.least ? undefined : extent(oldLows, oldHighs) };
}

/** What a chart of a whole series shows. */
export interface Overview {
  /** The root mean square distance from what was expected. */
  readonly error: number;
  readonly range: number;
  /** The range that it covers in several parts of its span, and so not through one event. */
  readonly routineRange: number;
}

const [PARTS, SEVERAL] = [24, 4];

export function overviewOf({ values, expected }: Normal, scratch: Scratch): Overview {
  const parts = Math.min(PARTS, values.length);
  const [lows, highs] = [scratch.take(parts), scratch.take(parts)];
  let squares = 0;
  for (let part = 0, i = 0; part < parts; part++) {
    let low = values[i];
    let high = low;
    for (const end = Math.ceil(((part + 1) * values.length) / parts); i < end; i++) {
      squares += (values[i] - expected[i]) * (values[i] - expected[i]);
      if (values[i] < low) low = values[i];
      else if (values[i] > high) high = values[i];
    }
    lows[part] = low;
    highs[part] = high;
  }
  return {
    error: Math.sqrt(squares / values.length),
    range: select(highs, parts, parts - 1) - select(lows, parts, 0),
    routineRange: Math.max(0, select(highs, parts, parts - SEVERAL) - select(lows, parts, SEVERAL - 1)),
  };
}

/** A change that is too small to matter. The fleet's scale counts for percentages, and for a series that is idle and rises. */
export function slightFor(
  { noise, trend, expected, spread }: Normal,
  point: number,
  direction: number,
  scale?: MetricScale,
): number {
  const level = Math.max(Math.abs(trend.levels[Math.max(0, point - 1)]), Math.abs(expected[point]));
  const isIdle = noise.graininess === 1 || level < MATTERS.idle * spread[point];
  return scale && (scale.isShare || (isIdle && direction >= 0)) ? scale.slight : 0;
}

/** The departure, with a ratio that is listed only if its change matters. Nothing, if there is no change at all. */
export function asItMatters(
  departure: Departure,
  normal: Normal,
  overview: Overview,
  scale?: MetricScale,
): Departure | [] {
  const { times, step } = normal.clock;
  const { kind, first, last, observed, expected, noise, ratio, deviations, novelty = 1 } = departure;
  // Noise shows as a band that is some deviations wide.
  const size = noise ? TRANSIENTS.ceiling * (noise[1] - noise[0]) : Math.abs(observed - expected);
  if (!(size > 0 && deviations > 0)) return [];
  const isBlip = last - first < 2 && times[last] - times[first] + step <= MATTERS.blip;
  const least = Math.max(
    slightFor(normal, first, directionOf(kind), scale),
    overview.routineRange * (isBlip ? MATTERS.ofRange.blip : MATTERS.ofRange.other),
    MATTERS.leastChange * Math.abs(expected),
  );
  const most = (SCORE.listedRatio * size) / least;
  const { ofError, ofRange, usual } = MATTERS.prominence;
  const prominence = size / Math.hypot(ofError * overview.error, ofRange * overview.range);
  const ranges = Math.min(MATTERS.mostRanges, size / overview.routineRange);
  return {
    ...departure,
    // Each measure misleads on some series, and their product on few.
    salience: (prominence / usual) * ranges * Math.sqrt(novelty),
    ratio: Math.min(ratio, most),
    deviations: Math.min(
      TRANSIENTS.ceiling * most,
      deviations * raised(Math.min(1, prominence / deviations), MATTERS.prominenceInCompany),
    ),
  };
}
