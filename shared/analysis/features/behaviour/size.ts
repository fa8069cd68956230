// How high a series runs and how much it moves, measured against the fleet that it is part of.

import { quantile } from "../../../math/statistics.ts";
import type { Spread } from "../../../math/vectors.ts";
import { type Ramp, ramp } from "./ramp.ts";

/** The magnitudes of one metric across the fleet. */
export interface FleetScale {
  /** A large value: the 95th percentile of the series' upper ends. */
  readonly high: number;
  /** From the fleet's low values to its high ones. Far smaller than `high` for data such as temperatures in kelvin. */
  readonly range: number;
}

export function fitFleetScale(spreads: readonly Spread[]): FleetScale {
  const ends = (sign: number): number[] => spreads.map(({ mean, deviation }) => mean + 2 * sign * deviation);
  const [bottom, top] = [quantile(ends(-1), 0.05), quantile(ends(1), 0.95)];
  const highest = Math.max(...spreads.map(({ mean, stddev }) => Math.abs(mean) + stddev));
  const high = Math.max(-bottom, top) || highest || 1;
  return { high, range: Math.max(top - bottom, 1e-6 * high) };
}

/** Values below this share of the fleet's `high` count as about zero. */
const NEGLIGIBLE = 0.02;

export const floorOf = ({ high }: FleetScale): number => NEGLIGIBLE * high;

/** A swing matters if it is large in any of these ways. */
const SWING = {
  ofLevel: [0.04, 0.1],
  ofFleetRange: [0.02, 0.05],
  /** A small series, such as a quiet site's visitors, that moves by most of its own level. */
  ofSmallLevel: [0.25, 0.45],
} satisfies Record<string, Ramp>;

/** From 0 to 1: how much a swing with this standard deviation matters in a series with this mean. */
export function sizeWeight(swing: number, mean: number, scale: FleetScale): number {
  const level = Math.abs(mean);
  const floor = floorOf(scale);
  return Math.max(
    ramp(swing / (level + floor), SWING.ofLevel),
    ramp(swing / scale.range, SWING.ofFleetRange),
    ramp(swing / (level + floor / 10), SWING.ofSmallLevel),
  );
}

export const LEVEL_FEATURES = ["level", "noise", "bursts"];

/** Sets these against the curves, which are about 1.4 apart when they are unrelated. */
const GAIN = { level: 0.5, noise: 1.2, bursts: 2 };
/** A normal distribution's standard deviation over its mean absolute deviation. */
const DEVIATION_TO_SIGMA = 1.2533;

/**
 * The level on a logarithmic scale, and the series' movement as a share of it. Movement is split into what steady noise
 * would explain, and the rest, which comes from rare large values.
 */
export function writeLevel(spread: Spread, scale: FleetScale, weight: number, out: Float64Array, at: number): void {
  const { mean, stddev, deviation } = spread;
  const floor = floorOf(scale);
  const noise = Math.min(stddev, DEVIATION_TO_SIGMA * deviation);
  const size = Math.abs(mean) + stddev + floor;
  out[at] = weight * GAIN.level * (Math.sign(mean) * Math.log1p(Math.abs(mean) / (floor / 2)) - MIDDLE);
  out[at + 1] = (weight * GAIN.noise * noise) / size;
  out[at + 2] = (weight * GAIN.bursts * (stddev - noise)) / size;
}

/** The logarithm of a low level. A series with a faint shape lies near this, as most faint shapes are those of quiet series. */
const MIDDLE = 1.2;
