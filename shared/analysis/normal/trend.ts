// The level of a series. `kernel/trend.as.ts` has the method.

import type { Address, Heap } from "../kernel/heap.ts";
import type { Scratch } from "../scratch.ts";
import { MODEL } from "./kernel/model.ts";
import { TREND } from "./parameters.ts";

export interface Trend {
  /** For each value. */
  readonly levels: Float64Array;
  /** The change from one value to the next that has lately been steady, if any. */
  readonly slope: number;
  /** The median of each block. */
  readonly blocks: Float64Array;
  /** Where each block starts, and the last one ends. */
  readonly starts: Float64Array;
}

/** How many points make a block. A short series has shorter ones, so that it fills the window twice. */
export function blockSize(count: number, step: number): number {
  return Math.max(1, Math.min(Math.max(2, TREND.block / step), count / (4 * TREND.reach + 2)));
}

export function readTrend(heap: Heap, address: Address, scratch: Scratch): Trend {
  const record = heap.view(address);
  return {
    levels: heap.copy(record[0], scratch),
    slope: record[1],
    blocks: heap.copy(record[2], scratch),
    starts: heap.copy(record[3], scratch),
  };
}

/** A value is NaN where it says nothing about the level. */
export function trendOf(values: Float64Array, size: number, scratch: Scratch): Trend {
  return MODEL.use((heap) => readTrend(heap, heap.call.trend(heap.putDoubles(values), size), scratch));
}

/** The first place at the new level, such that the values are nearest to their levels in all. */
export function findStep(values: Float64Array, before: number, after: number): number {
  return MODEL.use((heap) => heap.call.findStep(heap.putDoubles(values), 0, values.length, before, after));
}
