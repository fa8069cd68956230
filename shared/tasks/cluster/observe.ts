// Puts single chunks on the grid as they were read, for the few that are described or drawn.

import { WEEK } from "../../core/duration.ts";
import { type Chunk, type ChunkFacts, spanOf } from "../../series/chunk.ts";
import { curveLength, withinFloat32 } from "../../series/curve.ts";
import { instantAt, positionFinder } from "../../series/positions.ts";
import { preparer } from "../../series/prepare.ts";
import type { Observer, Viewer } from "./explain/observed.ts";
import type { FeaturePipeline } from "./pipeline.ts";
import { clockFinder } from "./prepare.ts";

/** Finds one of a shard's chunks. */
export type ChunkFinder = (chunk: Pick<ChunkFacts, "id" | "start">) => Chunk;

export function chunkFinder(facts: readonly ChunkFacts[], chunkAt: (place: number) => Chunk): ChunkFinder {
  const byStart = new Map<number | null, Map<string, number>>();
  for (let place = 0; place < facts.length; place++) {
    const { id, start } = facts[place];
    if (!byStart.get(start)?.set(id, place)) byStart.set(start, new Map([[id, place]]));
  }
  return ({ id, start }) => chunkAt(Number(byStart.get(start)?.get(id)));
}

/** A gap of up to this many steps is bridged, since jitter in the timestamps is enough to cause one. It is not so for months. */
const BRIDGED = 2;

export function observer(pipeline: FeaturePipeline, find: ChunkFinder): Observer {
  const { grid, settings, combined } = pipeline;
  // Stretching a short series leaves gaps that say nothing about the data.
  const keepsGaps = grid.align !== "resample";
  const prepare = preparer(grid, { ...settings, normalize: "none", clip: undefined }, { keepsGaps });
  const [clockOf, positionOf] = [clockFinder(pipeline), positionFinder(grid, settings)];
  const values = new Float64Array((combined.length || 1) * grid.length);
  return (wanted) => {
    const chunk = find(wanted);
    const coverage = prepare(chunk, values);
    for (let at = 0; at < values.length && (coverage < 1 || grid.align === "pad"); at += grid.length) {
      const [track, [first, last]] = [values.subarray(at, at + grid.length), spanOf(chunk)];
      if (grid.align === "pad") track.fill(Number.NaN, positionOf(last, first, grid.step) + 1);
      if (coverage < 1 && grid.step <= WEEK) bridgeGaps(track);
    }
    return { values, clock: () => clockOf(chunk) };
  };
}

export function viewer(pipeline: FeaturePipeline, find: ChunkFinder, observe: Observer): Viewer {
  const { grid, settings, combined } = pipeline;
  const { aggregate = "mean", fill, step } = settings;
  const isAsRead =
    (aggregate === "mean" && fill === "linear" && step === undefined) || !["window", "chunk"].includes(grid.align);
  const length = (combined.length || 1) * curveLength(grid);
  const extremeOf = (side: "min" | "max"): ((chunk: Parameters<Observer>[0]) => Float32Array) => {
    const own = isAsRead ? observer({ ...pipeline, settings: { ...settings, aggregate: side } }, find) : observe;
    return (chunk) => {
      const { values } = own(chunk);
      const curve = new Float32Array(length).fill(Number.NaN);
      for (let i = 0; i < values.length; i++) {
        const place = Math.floor(((i + 0.5) * length) / values.length);
        const isBeyond = side === "min" ? values[i] < curve[place] : values[i] > curve[place];
        if (isBeyond || Number.isNaN(curve[place])) curve[place] = withinFloat32(values[i]);
      }
      return curve;
    };
  };
  const [lowOf, highOf] = [extremeOf("min"), extremeOf("max")];
  return {
    extremes: (chunk) => ({ low: lowOf(chunk), high: highOf(chunk) }),
    points(chunk) {
      if (isAsRead) return find(chunk).tracks[0];
      const values = observe(chunk).values.slice(0, grid.length);
      return { times: values.map((_, i) => instantAt(grid, i, chunk.start ?? grid.origin)), values };
    },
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
