// How far a series strays from what is expected. Noise may be constant, or grow with the expected value as that of
// counts and rates does; the line between the two does the work of a root or a logarithm, and allows zeros.

import {
  Doubles,
  doubles,
  filled,
  greater,
  Integers,
  lesser,
  median,
  robustDeviation,
  roughDeviation,
} from "../../kernel/arrays.as";
import { SPREAD } from "../parameters";
import { Table } from "./rhythm.as";

/** The standard deviation at an expected value is `base + growth × |expected|`. */
export class Noise {
  base: f64;
  growth: f64;
  /** What that comes to at the series' mean level. */
  usual: f64;
  /** The share of it that is owed to rounding, from 0 to 1. */
  graininess: f64;
  /** A factor for each slot of the cycle, if some are noisier than others. */
  bySlot: Doubles | null;

  at(expected: f64): f64 {
    return this.base + this.growth * abs(expected);
  }
}

/** A series, as far as it has been modelled. */
export class Fitted {
  values!: Doubles;
  expected!: Doubles;
  spread!: Doubles;
  noise!: Noise;
}

/** The standard deviation at each point of a series, with its slot's factor. */
export function spreadsAt(noise: Noise, expected: Doubles, table: Table | null): Doubles {
  const spreads = doubles(expected.length);
  for (let i = 0; i < spreads.length; i++) spreads[i] = noise.at(expected[i]);
  const bySlot = noise.bySlot;
  if (bySlot && table) for (let i = 0; i < spreads.length; i++) spreads[i] *= bySlot[table.cells[i] % table.slots];
  return spreads;
}

/**
 * A fall is measured against the noise half way down, so that one to a fifth stands out as a rise does. A rise is measured
 * against the usual noise at least, or any blip at night would be rare.
 */
export function inDeviations(fitted: Fitted): Doubles {
  const values = fitted.values;
  const expected = fitted.expected;
  const noise = fitted.noise;
  const deviations = doubles(values.length);
  for (let i = 0; i < values.length; i++) {
    const error = values[i] - expected[i];
    const there = noise.at(expected[i]);
    const halfWay = there + (noise.growth * lesser(0, abs(values[i]) - abs(expected[i]))) / 2;
    // Without a branch on the error's sign, which no processor could predict.
    deviations[i] = (error * there) / (greater(fitted.spread[i], copysign(noise.usual, error)) * halfWay);
  }
  return deviations;
}

/** The least deviation that a series can be said to have. */
export function leastDeviationOf(values: Doubles): f64 {
  let smallest = Infinity;
  for (let i = 1; i < values.length; i++)
    if (values[i] != values[i - 1]) smallest = lesser(smallest, abs(values[i] - values[i - 1]));
  const least = greater(1e-9 * abs(values[0]), smallest < Infinity ? SPREAD.grain * smallest : 0);
  return least > 0 ? least : 1e-9;
}

/** Points, for the series as a whole and where each slot needs its share. */
const SAMPLED = 128;
const SAMPLED_FOR_SLOTS = 1500;

/** `least` is the lowest that it may be, at the series' mean level. A positive series is presumed to have growing noise. */
export function fitNoise(values: Doubles, expected: Doubles, isPositive: bool, least: f64, table: Table | null): Noise {
  const sampled = table ? SAMPLED_FOR_SLOTS : max(SAMPLED, min(SAMPLED_FOR_SLOTS, values.length / 3));
  const stride = ((values.length + sampled - 1) / sampled) | 1;
  const count = (values.length + stride - 1) / stride;
  const errors = doubles(count);
  let mean: f64 = 0;
  for (let i = 0; i < count; i++) {
    errors[i] = values[i * stride] - expected[i * stride];
    mean += abs(expected[i * stride]);
  }
  mean /= count;
  // Ridge regression of the errors' sizes on the expected values' sizes. Anomalies must not pass for noise.
  const limit = 3 * roughDeviation(errors);
  let total: f64 = 0;
  let covariance: f64 = 0;
  let variance: f64 = 0;
  for (let i = 0; i < count; i++) {
    const size = abs(expected[i * stride]) / mean;
    const error = lesser(abs(errors[i]), limit * greater(1, size));
    total += error;
    covariance += (size - 1) * error;
    variance += (size - 1) * (size - 1);
  }
  const ridge = count * SPREAD.telling * SPREAD.telling;
  const slope = ((covariance * count) / total + (isPositive ? ridge : 0)) / (variance + ridge);
  const share = lesser(SPREAD.mostGrowth, greater(0, slope));
  const growth = share > 0 ? share / mean : 0;
  for (let i = 0; i < count; i++) errors[i] /= 1 - share + growth * abs(expected[i * stride]);
  const bySlot = table ? takeOutSlots(errors, stride, table) : null;
  const usual = greater(least, robustDeviation(errors));
  return { base: usual * (1 - share), growth: usual * growth, usual, graininess: least / usual, bySlot };
}

/** The standard error of the log of a mean size, from one normal value. */
const ERROR_OF_ONE = 0.76;

/**
 * Each slot's mean error over that of the median slot, shrunk towards 1 by Breiman's garrote, or null if all come to 1.
 * The `errors`, which are every `stride`th, are divided by them.
 */
function takeOutSlots(errors: Doubles, stride: i32, table: Table): Doubles | null {
  const slots = table.slots;
  const slotOf: Integers = new StaticArray<i32>(errors.length);
  const counts = filled(slots, 0);
  for (let i = 0; i < errors.length; i++) {
    slotOf[i] = table.cells[i * stride] % slots;
    counts[slotOf[i]] += 1;
  }
  let sizes = filled(slots, roughDeviation(errors));
  // Far values are cut down, first by the spread of all slots and then by each one's own.
  for (let round = 0; round < 2; round++) {
    const totals = filled(slots, 0);
    for (let i = 0; i < errors.length; i++) totals[slotOf[i]] += lesser(abs(errors[i]), 3 * sizes[slotOf[i]]);
    for (let slot = 0; slot < slots; slot++) totals[slot] /= counts[slot];
    sizes = totals;
  }
  for (let slot = 0; slot < slots; slot++) if (sizes[slot] == 0) sizes[slot] = NaN;
  const usual = median(sizes, 0, slots);
  let differs = false;
  for (let slot = 0; slot < slots; slot++) {
    const log = Math.log(greater(1, sizes[slot] / usual));
    // Points of one cell are far from independent.
    const doubt = (SPREAD.significance * ERROR_OF_ONE) / sqrt(lesser(counts[slot], 2 * table.turnOfRow.length));
    sizes[slot] = log > doubt ? Math.exp(log - (doubt * doubt) / log) : 1;
    if (log > doubt) differs = true;
  }
  if (!differs) return null;
  for (let i = 0; i < errors.length; i++) errors[i] /= sizes[slotOf[i]];
  return sizes;
}
