import { DAY, WEEK } from "../../../core/duration.ts";
import { indices } from "../../../math/statistics.ts";
import { blockMedians, combine, kernel, reusableArray, roughMedian, trailingMedians } from "./arrays.ts";
import { noiseOf } from "./noise.ts";
import { type Spread, spreadOf } from "./peaks.ts";
import type { Season } from "./season.ts";

/** What a series should have been. The arrays have a value for each point, and last until the next series. */
export interface Expectation {
  readonly season: Season | undefined;
  /** The level that the points before it suggest. */
  readonly levels: Float64Array;
  /** The steady change of the level from one point to the next, if it has one. */
  readonly drift: number;
  /** The observed value less the expected one, over `noise`. */
  readonly residuals: Float64Array;
  /** How many times noisier than usual it is; absent if all points are alike. */
  readonly noise: Float64Array | undefined;
  readonly spread: Spread;
  /** How many points the level looks back over. */
  readonly memory: number;
}

/** How far back the level looks: two days, or else four weeks of days, or 18 longer steps. */
const MEMORY = { span: 2 * DAY, points: 27, slowPoints: 18 };
/** The level is the median of this many blocks' medians. */
const BLOCKS = 9;

const [adjustedArray, blockArray, changeArray, levelArray, recentArray, residualArray] = indices(6).map(() =>
  reusableArray(),
);

function withSeason(level: number, season: Season | undefined, point: number): number {
  if (!season) return level;
  return season.multiplies ? level * season.profile[point] : level + season.profile[point];
}

/** The value expected at `point`, had the level gone on as it was at `since`. */
export function expectedHad({ season, levels, drift }: Expectation, since: number, point: number): number {
  return withSeason(levels[since] + drift * (point - since), season, point);
}

/** The season over a level, which is the median of the recent past with the season taken out. `values` is a reusable array. */
export function expectationOf(values: Float64Array, step: number, season: Season | undefined): Expectation {
  const count = values.length;
  const adjusted = season
    ? combine(values, season.multiplies ? "divide" : "subtract", season.profile, adjustedArray(count))
    : values;
  const wanted = Math.max(MEMORY.span / step, step < WEEK ? MEMORY.points : MEMORY.slowPoints);
  const block = Math.max(1, Math.round(Math.min(wanted, count / 2) / BLOCKS));
  const { levels, drift } = trailingLevels(adjusted, block);
  const residuals = residualArray(count);
  const expected = season ? combine(levels, season.multiplies ? "multiply" : "add", season.profile, residuals) : levels;
  combine(values, "subtract", expected, residuals);
  const noise = season?.noise ?? (season && noiseOf(values, residuals, season.multiplies && step >= DAY));
  if (noise) combine(residuals, "divide", noise, residuals);
  return { season, levels, drift, residuals, noise, spread: spreadOf(residuals, count), memory: block * BLOCKS };
}

/** For each point, the median of the blocks before its own, carried forward along any steady trend. */
function trailingLevels(values: Float64Array, block: number): Pick<Expectation, "levels" | "drift"> {
  const blocks = Math.ceil(values.length / block);
  const medians = blockMedians(values, block, block < 30 ? 7 : 31, blockArray(blocks));
  const drift = steadyDrift(medians);
  for (let b = 0; b < blocks && drift !== 0; b++) medians[b] -= drift * (b + 0.5);
  const levels = levelArray(values.length);
  // The first blocks have no past, and are judged by those around them.
  const recent = trailingMedians(medians, BLOCKS, 5, recentArray(blocks));
  kernel.repeatEach(recent.byteOffset, block, values.length, levels.byteOffset);
  const hasPast = blocks > 2 * BLOCKS + 2;
  for (let b = 0; b < blocks && (hasPast || drift !== 0); b++) {
    const level = recent[b];
    const end = Math.min(values.length, (b + 1) * block);
    const former = hasPast && b > BLOCKS ? roughMedian(medians, Math.max(0, b - 5 * BLOCKS), b, BLOCKS) : level;
    if (drift === 0 && former === level) continue;
    for (let i = b * block; i < end; i++) {
      const trend = (drift * (i + 0.5)) / block;
      // The level takes in an outage of a day or more, but the return to what was before it is no news.
      const isBack = 4 * Math.abs(values[i] - trend - former) < Math.abs(former - level);
      levels[i] = (isBack ? former : level) + trend;
    }
  }
  return { levels, drift: drift / block };
}

/** The usual change from block to block, if three changes in four agree on its sign. */
function steadyDrift(medians: Float64Array): number {
  const lag = 3;
  const count = medians.length - lag;
  if (count < 4) return 0;
  const changes = changeArray(count);
  let rises = 0;
  for (let b = 0; b < count; b++) {
    changes[b] = (medians[b + lag] - medians[b]) / lag;
    rises += Math.sign(changes[b]);
  }
  return Math.abs(rises) > count / 2 ? roughMedian(changes, 0, count) : 0;
}
