// How far a series strays from what is expected. Noise may be constant, or grow with the expected value as that of
// counts and rates does; the line between the two does the work of a root or a logarithm, and allows zeros.

import { robustDeviation, roughDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Table } from "./clock.ts";
import { SPREAD } from "./parameters.ts";

/** The standard deviation at an expected value is `base + growth × |expected|`. */
export interface Noise {
  readonly base: number;
  readonly growth: number;
  /** What that comes to at the series' mean level. */
  readonly usual: number;
  /** The share of it that is owed to rounding, from 0 to 1. */
  readonly graininess: number;
  /** A factor for each slot of the cycle, if some are noisier than others. */
  readonly bySlot: Float64Array | undefined;
}

export const spreadAt = ({ base, growth }: Noise, expected: number): number => base + growth * Math.abs(expected);

/** The same at each point of a series, with its slot's factor. */
export function spreadsAt(noise: Noise, expected: Float64Array, table: Table | undefined, out: Float64Array): void {
  const { base, growth, bySlot } = noise;
  for (let i = 0; i < out.length; i++) out[i] = base + growth * Math.abs(expected[i]);
  if (bySlot && table) for (let i = 0; i < out.length; i++) out[i] *= bySlot[table.cells[i] % table.slots];
}

/**
 * A fall is measured against the noise half way down, so that one to a fifth stands out as a rise does. A rise is measured
 * against the usual noise at least, or any blip at night would be rare.
 */
export function inDeviations(
  { values, expected, spread }: Record<"values" | "expected" | "spread", Float64Array>,
  { usual, base, growth }: Noise,
  out: Float64Array,
): Float64Array {
  for (let i = 0; i < out.length; i++) {
    // Without a branch on the error's sign, which no processor could predict.
    const error = values[i] - expected[i];
    const outward = Math.abs(values[i]) - Math.abs(expected[i]);
    const there = base + growth * Math.abs(expected[i]);
    const halfWay = there + (growth * (outward - Math.abs(outward))) / 4;
    const least = Number(error > 0) * (usual > spread[i] ? usual - spread[i] : 0);
    out[i] = (error * there) / ((spread[i] + least) * halfWay);
  }
  return out;
}

const SAMPLED = 1500;

/** `least` is the lowest that it may be, at the series' mean level. A positive series is presumed to have growing noise. */
export function fitNoise(
  values: Float64Array,
  expected: Float64Array,
  { isPositive, least, table }: { isPositive: boolean; least: number; table: Table | undefined },
  scratch: Scratch,
): Noise {
  const stride = Math.ceil(values.length / SAMPLED) | 1;
  const count = Math.ceil(values.length / stride);
  const errors = scratch.take(count);
  let mean = 0;
  for (let i = 0; i < count; i++) {
    errors[i] = values[i * stride] - expected[i * stride];
    mean += Math.abs(expected[i * stride]) / count;
  }
  // Ridge regression of the errors' sizes on the expected values' sizes. Anomalies must not pass for noise.
  const limit = 3 * roughDeviation(errors, scratch);
  let total = 0;
  let covariance = 0;
  let variance = 0;
  for (let i = 0; i < count; i++) {
    const size = Math.abs(expected[i * stride]) / mean;
    const error = Math.min(Math.abs(errors[i]), size > 1 ? limit * size : limit);
    total += error;
    covariance += (size - 1) * error;
    variance += (size - 1) * (size - 1);
  }
  const ridge = count * SPREAD.telling * SPREAD.telling;
  const slope = ((covariance * count) / total + ridge * Number(isPositive)) / (variance + ridge);
  const share = Math.max(0, Math.min(SPREAD.mostGrowth, slope || 0));
  const growth = share > 0 ? share / mean : 0;
  for (let i = 0; i < count; i++) errors[i] /= 1 - share + growth * Math.abs(expected[i * stride]);
  const bySlot = table && fitSlots(errors, stride, table, scratch);
  if (bySlot && table) for (let i = 0; i < count; i++) errors[i] /= bySlot[table.cells[i * stride] % table.slots];
  const deviation = Math.max(least, robustDeviation(errors, scratch));
  return {
    base: deviation * (1 - share),
    growth: deviation * growth,
    graininess: least / deviation,
    usual: deviation,
    bySlot,
  };
}

/** The standard error of the log of a mean size, from one normal value. */
const ERROR_OF_ONE = 0.76;

/** Each slot's mean error over that of the median slot, shrunk towards 1 by Breiman's garrote. `errors` are every `stride`th. */
function fitSlots(
  errors: Float64Array,
  stride: number,
  { cells, slots, turnOfRow }: Table,
  scratch: Scratch,
): Float64Array | undefined {
  const [sizes, totals, counts] = [scratch.take(slots), scratch.take(slots), scratch.take(slots)];
  sizes.fill(roughDeviation(errors, scratch));
  // Far values are cut down, first by the spread of all slots and then by each one's own.
  for (let round = 0; round < 2; round++) {
    totals.fill(0);
    counts.fill(0);
    for (let i = 0; i < errors.length; i++) {
      const slot = cells[i * stride] % slots;
      totals[slot] += Math.min(Math.abs(errors[i]), 3 * sizes[slot]);
      counts[slot]++;
    }
    for (let slot = 0; slot < slots; slot++) sizes[slot] = totals[slot] / counts[slot];
  }
  const usual = scratch.median(sizes.map((size) => size || Number.NaN));
  let differs = false;
  for (let slot = 0; slot < slots; slot++) {
    const log = Math.log(Math.max(1, sizes[slot] / usual));
    // Points of one cell are far from independent.
    const doubt = (SPREAD.significance * ERROR_OF_ONE) / Math.sqrt(Math.min(counts[slot], 2 * turnOfRow.length));
    sizes[slot] = log > doubt ? Math.exp(log - (doubt * doubt) / log) : 1;
    differs ||= sizes[slot] !== 1;
  }
  return differs ? sizes : undefined;
}
