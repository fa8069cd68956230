// Chunks as their owner knows them: in the data's units, and with nothing estimated. Words and charts are made from these.

import type { ChunkFacts } from "../../../series/chunk.ts";
import { curveLength, withinFloat32 } from "../../../series/curve.ts";
import type { Grid } from "../../../series/grid.ts";
import type { Clock } from "../features/kind.ts";

export interface Observed {
  /** On the whole grid, with the tracks end to end, and NaN where there was no point. The next call overwrites it. */
  readonly values: Float64Array;
  /** The wall-clock time of each position. */
  readonly clock: () => Clock;
}

export type Observer = (chunk: Pick<ChunkFacts, "id" | "start">) => Observed;

/** The mean of each of `length` equal parts, or NaN for a part that has no value. `length` is at most the values'. */
export function averagedTo(values: ArrayLike<number>, length: number): Float32Array {
  const out = new Float32Array(length);
  for (let part = 0, i = 0; part < length; part++) {
    let total = 0;
    let count = 0;
    for (const end = Math.floor(((part + 1) * values.length) / length + 0.5); i < end; i++) {
      if (Number.isNaN(values[i])) continue;
      total += values[i];
      count++;
    }
    out[part] = withinFloat32(total / count);
  }
  return out;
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
