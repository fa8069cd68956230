// The peak that a size has to hold.

import { firstAtLeast } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import type { Points } from "../../series/chunk.ts";
import { SIZING } from "./parameters.ts";

/** The least and greatest of the recent points. `isEnough` says whether the past is long enough to size by. */
export function recentExtremes({ times, values }: Points, step: number): { extremes: number[]; isEnough: boolean } {
  const [count, end] = [times.length, times[times.length - 1]];
  const from = Math.max(0, Math.min(count - SIZING.leastPoints, firstAtLeast(times, end - SIZING.window)));
  return {
    extremes: extent(values.subarray(from)),
    isEnough: count >= SIZING.leastPoints && end - times[0] + step >= SIZING.leastPast,
  };
}
