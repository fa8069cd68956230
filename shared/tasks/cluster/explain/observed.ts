// Chunks as their owner knows them: in the data's units, and with nothing estimated. Words and charts are made from these.

import type { Walls } from "../../../analysis/features/kind.ts";
import type { ChunkFacts, Points } from "../../../series/chunk.ts";
import { curveLength, FLOAT32_MAX } from "../../../series/curve.ts";
import type { Grid } from "../../../series/grid.ts";
import { curveKernel } from "./curve-kernel.ts";

export interface Observed {
  /** On the whole grid, with the tracks end to end, and NaN where there was no point. The next call overwrites it. */
  readonly values: Float64Array;
  /** The wall-clock time of each position. */
  readonly clock: () => Walls;
}

export type Observer = (chunk: Pick<ChunkFacts, "id" | "start">) => Observed;

/** What charts need besides the means on the grid, which hide the peaks. */
export interface Viewer {
  /** Of the first track: as read or, where the settings say how points become steps, as those steps. */
  points(chunk: Pick<ChunkFacts, "id" | "start">): Points;
  /** The least and the greatest value at each place of its curve. */
  extremes(chunk: Pick<ChunkFacts, "id" | "start">): { readonly low: Float32Array; readonly high: Float32Array };
}

/** The mean of each of `length` equal parts, or NaN for a part that has no value. `length` is at most the values'. */
export function averagedTo(values: ArrayLike<number>, length: number): Float32Array {
  const { call, arrays } = curveKernel(values.length);
  arrays.values.set(values);
  call.average(arrays.values.byteOffset, values.length, length, FLOAT32_MAX, arrays.curve.byteOffset);
  return new Float32Array(arrays.curve.subarray(0, length));
}

/** Observed values at the length that charts have, with the tracks end to end. */
export function toObservedCurve(grid: Grid, values: Float64Array): Float32Array {
  return averagedTo(values, (values.length / grid.length) * curveLength(grid));
}

/** For each of the parts that `means` were taken of, its highest or lowest value: the one farther from all values' mean. */
export function extremesOf(values: ArrayLike<number>, means: Float32Array): Float32Array {
  const known = means.filter((mean) => !Number.isNaN(mean));
  const centre = known.reduce((total, mean) => total + mean, 0) / known.length;
  return means.map((mean, part) => {
    const from = Math.round((part * values.length) / means.length);
    const to = Math.round(((part + 1) * values.length) / means.length);
    let farthest = mean;
    for (let i = from; i < to; i++)
      if (Math.abs(values[i] - centre) > Math.abs(farthest - centre)) farthest = values[i];
    return farthest;
  });
}
