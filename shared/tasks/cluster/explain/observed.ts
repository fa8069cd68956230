// Chunks as their owner knows them: in the data's units, and with nothing estimated. Words and charts are made from these.

import { WEEK } from "../../../core/duration.ts";
import { doubles } from "../../../math/pooled.ts";
import { spreadOf } from "../../../math/vectors.ts";
import { type Chunk, type Points, spanOf } from "../../../series/chunk.ts";
import { curveLength, withinFloat32 } from "../../../series/curve.ts";
import type { Grid } from "../../../series/grid.ts";
import { instantAt, positionFinder } from "../../../series/positions.ts";
import { preparer } from "../../../series/prepare.ts";
import type { FeaturePipeline } from "../pipeline.ts";

/** A gap of up to this many steps is bridged, since jitter in the timestamps is enough to cause one. It is not so for months. */
const BRIDGED = 2;

/** Gives a chunk on the whole grid, with the tracks end to end, and NaN where there was no point. The next call overwrites it. */
export function observer(
  pipeline: FeaturePipeline,
  aggregate = pipeline.settings.aggregate,
): (chunk: Chunk) => Float64Array {
  const { grid, settings, combined } = pipeline;
  // Stretching a short series leaves gaps that say nothing about the data.
  const keepsGaps = grid.align !== "resample";
  const prepare = preparer(grid, { ...settings, aggregate, normalize: "none", clip: undefined }, { keepsGaps });
  const values = doubles((combined.length || 1) * grid.length);
  return (chunk: Chunk): Float64Array => {
    const coverage = prepare(chunk, values);
    for (let at = 0; at < values.length && (coverage < 1 || grid.align === "pad"); at += grid.length) {
      const [track, [first, last]] = [values.subarray(at, at + grid.length), spanOf(chunk)];
      if (grid.align === "pad") track.fill(Number.NaN, positionFinder(grid, settings)(last, first, grid.step) + 1);
      if (coverage < 1 && grid.step <= WEEK) bridgeGaps(track);
    }
    return values;
  };
}

function bridgeGaps(values: Float64Array): void {
  for (let before = -1, i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    if (before >= 0 && i - before <= BRIDGED + 1)
      for (let gap = before + 1; gap < i; gap++)
        values[gap] = values[before] + ((values[i] - values[before]) * (gap - before)) / (i - before);
    before = i;
  }
}

/** Whether charts show the points as read. Where the settings say how points become steps, they show those steps. */
function isAsRead({ grid, settings: { aggregate = "mean", fill, step } }: FeaturePipeline): boolean {
  return (aggregate === "mean" && fill === "linear" && step === undefined) || !["window", "chunk"].includes(grid.align);
}

/** The first track, as a chart of the series shows it. */
export function chartedPoints(chunk: Chunk, pipeline: FeaturePipeline): Points {
  if (isAsRead(pipeline)) return chunk.tracks[0];
  const { grid } = pipeline;
  const values = observer(pipeline)(chunk).subarray(0, grid.length);
  return { times: values.map((_, i) => instantAt(grid, i, chunk.start ?? grid.origin)), values };
}

/** A chunk's curve. The least and greatest are those of its points, since the means on the grid would hide the peaks. */
export function observedCurve(chunk: Chunk, pipeline: FeaturePipeline, how: "mean" | "min" | "max"): Float32Array {
  const values = observer(pipeline, how !== "mean" && isAsRead(pipeline) ? how : undefined)(chunk);
  return toObservedCurve(pipeline.grid, values, how);
}

/**
 * Sums up each of `length` equal parts, or gives NaN for one that has no value. `extreme` is the highest or the lowest
 * value, whichever is farther from the mean of all. `length` is at most the values'.
 */
export function reducedTo(values: Float32Array | Float64Array, length: number, how: Reduction = "mean"): Float32Array {
  const [curve, centre] = [new Float32Array(length), how === "extreme" ? spreadOf(values).mean : 0];
  for (let part = 0, i = 0; part < length; part++) {
    let total = 0;
    let count = 0;
    let min = Number.NaN;
    let max = Number.NaN;
    for (const end = ((part + 1) * values.length) / length - 0.5; i <= end; i++) {
      if (Number.isNaN(values[i])) continue;
      total += values[i];
      count++;
      if (!(values[i] >= min)) min = values[i];
      if (!(values[i] <= max)) max = values[i];
    }
    const isLow = how === "min" || (how === "extreme" && centre - min > max - centre);
    curve[part] = withinFloat32(how === "mean" ? total / count : isLow ? min : max);
  }
  return curve;
}

type Reduction = "mean" | "min" | "max" | "extreme";

/** Observed values at the length that charts have, with the tracks end to end. */
export function toObservedCurve(grid: Grid, values: Float64Array, how?: Reduction): Float32Array {
  return reducedTo(values, (values.length / grid.length) * curveLength(grid), how);
}
