// The size that a series needs.

import { firstAtLeast } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import { moments } from "../../math/vectors.ts";
import type { Points } from "../../series/chunk.ts";
import { SIZING } from "./parameters.ts";
import type { Limit } from "./running-out.ts";

/** How a series is held against its limit. */
export interface Gauge {
  /** In the series' own unit. */
  readonly limit: Limit | undefined;
  /** Of the capacity and the use: that of a capacity column, if there is one. */
  readonly unit: string;
  readonly capacity: number | undefined;
  /** How much of it a value uses. Absent for what counts down from an unknown capacity. */
  useOf?(value: number): number;
}

/** The recent use. Given enough of a past, the size that holds its peak and that of what is `ahead`, with headroom. */
export function sizeOf(
  { times, values }: Points,
  step: number,
  ahead: Float64Array,
  { capacity = 0, useOf }: Gauge,
  headroom: number,
): { mean: number; peak: number; size?: number; frees?: number } {
  const [count, end] = [times.length, times[times.length - 1]];
  const first = Math.max(0, Math.min(count - SIZING.leastPoints, firstAtLeast(times, end - SIZING.window)));
  const { mean, min, max } = moments(values.subarray(first));
  if (!useOf) return { mean: Number.NaN, peak: min };
  const use = { mean: useOf(mean), peak: Math.max(useOf(min), useOf(max)) };
  if (count < SIZING.leastPoints || end - times[0] + step < SIZING.leastPast || use.peak < 0) return use;
  const size = Math.max(SIZING.floor * capacity, (1 + headroom) * Math.max(use.peak, ...extent(ahead).map(useOf)));
  return { ...use, size, frees: capacity > 0 ? Math.max(0, capacity - size) : undefined };
}
