// Arithmetic on values in which NaN marks a gap.

import { doubles } from "../../../math/pooled.ts";
import { rescale, spreadOf } from "../../../math/vectors.ts";

export function slotMeans(values: Float64Array, slots: ArrayLike<number>, count: number): Float64Array {
  const totals = doubles(count);
  const counts = doubles(count);
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    totals[slots[i]] += values[i];
    counts[slots[i]]++;
  }
  for (let slot = 0; slot < count; slot++) totals[slot] /= counts[slot];
  return totals;
}

/** Subtracts the mean in place, and returns the standard deviation. */
export function centre(values: Float64Array): number {
  const { mean, stddev } = spreadOf(values);
  rescale(values, mean, 1);
  return stddev || 0;
}

/** The lag-1 autocorrelation of a curve that is centred on 0: near 1 if it is smooth, and near 0 if it is noise. */
export function smoothnessOf(curve: Float64Array): number {
  let steps = 0;
  let squares = curve[0] * curve[0] || 0;
  for (let i = 1; i < curve.length; i++) {
    const step = curve[i] - curve[i - 1];
    steps += step * step || 0;
    squares += curve[i] * curve[i] || 0;
  }
  return 1 - steps / (2 * squares);
}

/** In place. */
export function zeroGaps(values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) values[i] ||= 0;
  return values;
}
