// How far a series strays from what is expected. Noise may be constant, or grow with the expected value as that of
// counts and rates does; the line between the two does the work of a root or a logarithm, and allows zeros.

import { robustDeviation, roughDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { SPREAD } from "./parameters.ts";

/** The standard deviation at an expected value is `base + growth × |expected|`. */
export interface Noise {
  readonly base: number;
  readonly growth: number;
}

export const spreadAt = ({ base, growth }: Noise, expected: number): number => base + growth * Math.abs(expected);

const SAMPLED = 1500;

/** `least` is the lowest that it may be, at the series' mean level. A positive series is presumed to have growing noise. */
export function fitNoise(
  values: Float64Array,
  expected: Float64Array,
  { isPositive, least }: { isPositive: boolean; least: number },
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
  const deviation = Math.max(least, robustDeviation(errors, scratch));
  return { base: deviation * (1 - share), growth: deviation * growth };
}
