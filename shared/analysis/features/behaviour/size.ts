// How high a series runs and how much it moves, measured against the fleet that it is part of.

import { quantile } from "../../../math/statistics.ts";
import type { Spread } from "../../../math/vectors.ts";
import { FLEET, ramp, SWING } from "../parameters.ts";

/** The magnitudes of one metric across the fleet. */
export interface FleetScale {
  /** A large value: the 95th percentile of the series' upper ends. */
  readonly high: number;
  /** From the fleet's low values to its high ones. Far smaller than `high` for data such as temperatures in kelvin. */
  readonly range: number;
  /** Set where the series measure unlike things. Each is then measured against itself alone. */
  readonly isUnlike?: boolean;
}

export function fitFleetScale(spreads: readonly Spread[], areColumns = false): FleetScale {
  const ends = (sign: number): number[] => spreads.map(({ mean, deviation }) => mean + 2 * sign * deviation);
  const [bottom, top] = [quantile(ends(-1), 0.05), quantile(ends(1), 0.95)];
  const sizes = spreads.map(({ mean, stddev }) => Math.abs(mean) + stddev).filter((size) => size > 0);
  const high = Math.max(-bottom, top) || Math.max(0, ...sizes) || 1;
  const isUnlike = areColumns && quantile(sizes, 0.9) > FLEET.unlike * quantile(sizes, 0.1);
  return { high, range: Math.max(top - bottom, 1e-6 * high), isUnlike };
}

/** What counts as about zero. It is never quite 0, so that it can divide. */
export const floorOf = ({ high, isUnlike }: FleetScale): number => (isUnlike ? 1e-30 : FLEET.negligible * high);

/** From 0 to 1: how much a swing with this standard deviation matters in a series with this mean. */
export function sizeWeight(swing: number, mean: number, scale: FleetScale): number {
  const small = ramp(swing / (Math.abs(mean) + floorOf(scale) / 10), SWING.ofSmallLevel);
  return Math.max(weightBeside(floorOf(scale), swing, mean, scale), small);
}

/** The same, where a swing must also be large for the fleet. */
export function fleetWeight(swing: number, mean: number, scale: FleetScale, repeats: boolean): number {
  const idle = repeats ? SWING.idle.ofCycle : SWING.idle.ofOutline;
  return weightBeside(scale.isUnlike ? 0 : idle * scale.high, swing, mean, scale);
}

function weightBeside(floor: number, swing: number, mean: number, { range }: FleetScale): number {
  return Math.max(ramp(swing / (Math.abs(mean) + floor), SWING.ofLevel), ramp(swing / range, SWING.ofFleetRange));
}

export const LEVEL_FEATURES = ["level", "noise", "bursts"];

/** A normal distribution's standard deviation over its mean absolute deviation. */
const DEVIATION_TO_SIGMA = 1.2533;
/** The logarithm of a low level. A series with a faint shape lies near this, as most faint shapes are those of quiet series. */
const MIDDLE = 1.2;

/**
 * The level on a logarithmic scale, and the series' movement as a share of it. Movement is split into what steady noise
 * would explain, and the rest, which comes from rare large values. `gains` has one for each of the three.
 */
export function writeLevel(
  { mean, stddev, deviation }: Spread,
  scale: FleetScale,
  gains: readonly number[],
  out: Float64Array,
  at: number,
): void {
  const floor = floorOf(scale);
  const noise = Math.min(stddev, DEVIATION_TO_SIGMA * deviation);
  const size = Math.abs(mean) + stddev + floor;
  out[at] = gains[0] * (Math.sign(mean) * Math.log1p(Math.abs(mean) / (floor / 2)) - MIDDLE);
  out[at + 1] = (gains[1] * noise) / size;
  out[at + 2] = (gains[2] * (stddev - noise)) / size;
}

/** Those of `--normalize auto` under other features, and of `behaviour` in format 2, for a series with this weight. */
export const plainGains = (weight: number): number[] => [0.5 * (1 - weight), 1.2 * (1 - weight), 2 * (1 - weight)];
