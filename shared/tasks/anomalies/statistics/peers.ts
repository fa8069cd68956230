// A series with under three days of history cannot know its daily rhythm. Its cluster stands in.

import { knownAt, select } from "../../../math/selection.ts";
import { areEqual } from "../../../math/vectors.ts";
import type { Points } from "../../../series/chunk.ts";
import { kernel, reusableArray, roughMedian, roughQuantile, sums } from "./arrays.ts";
import type { Season } from "./season.ts";

/** Evenly spaced times. */
export interface TimeGrid {
  readonly origin: number;
  readonly step: number;
  readonly length: number;
}

/** What a group of series did at each time of a grid, each on its own scale. */
export interface PeerCurve {
  readonly median: Float64Array;
  /** How many times more than usual they differ from one another; at least 1. */
  readonly disagreement: Float64Array;
}

export const LEAST_PEERS = 5;
export const MOST_PEERS = 31;

const cellOf = ({ origin, step }: TimeGrid, time: number): number => Math.round((time - origin) / step);

/** Less its median, over its mean distance from that. NaN where it has no point. */
function standardized({ times, values }: Points, grid: TimeGrid): Float64Array {
  const cells = new Float64Array(grid.length).fill(Number.NaN);
  const median = roughMedian(values, 0, values.length);
  let distances = 0;
  for (let i = 0; i < values.length; i++) distances += Math.abs(values[i] - median);
  const scale = distances / values.length || 1;
  for (let i = 0; i < times.length; i++) {
    const cell = cellOf(grid, times[i]);
    if (cell >= 0 && cell < grid.length) cells[cell] = (values[i] - median) / scale;
  }
  return cells;
}

export function peerCurveOf(members: readonly Points[], grid: TimeGrid): PeerCurve {
  const rows = members.map((member) => standardized(member, grid));
  const [median, spread] = [new Float64Array(grid.length), new Float64Array(grid.length)];
  const column = new Float64Array(rows.length);
  for (let cell = 0; cell < grid.length; cell++) {
    const count = knownAt(rows, cell, column);
    if (count < 3) {
      median[cell] = median[cell - 1] ?? 0;
      continue;
    }
    median[cell] = select(column, count, count >> 1);
    const quarter = count >> 2;
    spread[cell] = select(column, count, count - 1 - quarter) - select(column, count, quarter);
  }
  // A fall far below the curve's own floor is no rhythm, however many share it.
  const [floor, top] = [0.2, 0.95].map((share) => roughQuantile(median, 0, median.length, share));
  // The spread of so few varies by half through chance alone.
  const usual = 1.5 * roughMedian(spread, 0, spread.length);
  return {
    median: median.map((value) => Math.max(value, floor - 0.15 * (top - floor))),
    disagreement: spread.map((value) => (usual > 0 ? Math.max(1, value / usual) : 1)),
  };
}

const [profileArray, noiseArray] = [reusableArray(), reusableArray()];
const LEAST_EXPLAINED = 0.25;

const LATEST = new WeakMap<PeerCurve, PeerCurve & { times: Float64Array }>();

/** The curve at a series' times, which are mostly those of the series before. */
function curveAt(times: Float64Array, curve: PeerCurve, grid: TimeGrid): PeerCurve {
  const latest = LATEST.get(curve);
  if (latest && areEqual(latest.times, times)) {
    latest.times = times;
    return latest;
  }
  const [median, disagreement] = [curve.median, curve.disagreement].map((all) =>
    times.map((time) => all[cellOf(grid, time)]),
  );
  LATEST.set(curve, { times, median, disagreement });
  return { median, disagreement };
}

/** The peers' curve, scaled to the series by least squares, if it explains enough of it. */
export function seasonFromPeers({ times, values }: Points, curve: PeerCurve, grid: TimeGrid): Season | undefined {
  const count = times.length;
  if (cellOf(grid, times[0]) < 0 || cellOf(grid, times[count - 1]) >= grid.length) return undefined;
  const profile = profileArray(count);
  const noise = noiseArray(count);
  const onClock = curveAt(times, curve, grid);
  profile.set(onClock.median);
  noise.set(onClock.disagreement);
  // The second fit leaves out the points that are far from the first, which may be an anomaly.
  const { slope, explained } = fitLine(profile, values, fitLine(profile, values, NO_LINE));
  if (!(slope > 0 && explained > LEAST_EXPLAINED)) return undefined;
  kernel.scale(profile.byteOffset, count, slope);
  return { profile, multiplies: false, noise };
}

interface Line {
  readonly slope: number;
  readonly intercept: number;
  /** The share of the variance that it explains, and the deviation of the rest. */
  readonly explained: number;
  readonly deviation: number;
}

/** Every point is near it. */
const NO_LINE: Line = { slope: 0, intercept: 0, explained: 0, deviation: Number.POSITIVE_INFINITY };

/** By least squares, on the points within 3 deviations of `earlier`. Both are reusable arrays. */
function fitLine(xs: Float64Array, ys: Float64Array, earlier: Line): Line {
  const { slope: tilt, intercept } = earlier;
  const reach = 3 * earlier.deviation + 1e-6 * Math.abs(tilt);
  kernel.sumNearLine(xs.byteOffset, ys.byteOffset, xs.length, intercept, tilt, reach, sums.byteOffset);
  const { 0: n, 1: x, 2: y, 3: xx, 4: xy, 5: yy } = sums;
  const covariance = xy / n - (x * y) / (n * n);
  const variance = yy / n - (y * y) / (n * n);
  const slope = covariance / (xx / n - (x * x) / (n * n));
  const explained = (slope * covariance) / variance;
  return {
    slope,
    intercept: (y - slope * x) / n,
    explained,
    deviation: Math.sqrt(Math.max(0, variance * (1 - explained))),
  };
}
