import { DAY, WEEK } from "../../../core/duration.ts";
import { indices } from "../../../math/statistics.ts";
import { combine, kernel, reusableArray } from "./arrays.ts";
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

const [adjustedArray, blockArray, levelArray, residualArray] = indices(4).map(() => reusableArray());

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
  const levels = levelArray(count);
  const drift =
    kernel.trailingLevels(adjusted.byteOffset, count, block, BLOCKS, blockArray(count).byteOffset, levels.byteOffset) /
    block;
  const residuals = residualArray(count);
  const expected = season ? combine(levels, season.multiplies ? "multiply" : "add", season.profile, residuals) : levels;
  combine(values, "subtract", expected, residuals);
  const noise = season?.noise ?? (season && noiseOf(values, residuals, season.multiplies && step >= DAY));
  if (noise) combine(residuals, "divide", noise, residuals);
  return { season, levels, drift, residuals, noise, spread: spreadOf(residuals, count), memory: block * BLOCKS };
}
