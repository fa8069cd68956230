// Chunks as the features take them: on the grid, with the time of each position.

import { followsTime } from "../../analysis/clustering/distance.ts";
import type { Walls } from "../../analysis/features/kind.ts";
import { DAY } from "../../core/duration.ts";
import { Zone } from "../../core/zone.ts";
import { indices, median } from "../../math/statistics.ts";
import { type Chunk, spanOf } from "../../series/chunk.ts";
import { chooseGrid, type Grid } from "../../series/grid.ts";
import { instantAt, timeSpanned } from "../../series/positions.ts";
import { preparer } from "../../series/prepare.ts";
import { usualStep } from "../../series/step.ts";
import type { SampledGroup } from "./grouping.ts";
import type { FeaturePipeline } from "./pipeline.ts";
import type { ClusterSettings } from "./settings/index.ts";

/** The value of `--normalize`, where it is not given. */
export function normalizationOf(settings: ClusterSettings): NonNullable<ClusterSettings["normalize"]> {
  const isAuto = ["auto", "behaviour"].includes(settings.features) && !followsTime(settings);
  return settings.normalize ?? (isAuto ? "auto" : "z");
}

export const mayBeBehaviour = ({ normalize, features }: ClusterSettings): boolean =>
  normalize === "auto" && ["auto", "behaviour"].includes(features);

/** Series are on one clock if this share of them are alive at once, and a typical one lasts this share of the whole. */
const OVERLAP = { alive: 0.4, span: 0.1 };
/** The default of `--min-coverage`. Asking for more is asking for series that cover the grid itself. */
const USUAL_COVERAGE = 0.5;

/** Under `--normalize auto`, series that joined late or left early stay on the shared clock, and are not stretched. */
export function chooseClusterGrid({ sample, extent }: SampledGroup, settings: ClusterSettings, dated: boolean): Grid {
  const grid = chooseGrid(sample, extent, settings, dated);
  if (!dated || !mayBeBehaviour(settings) || grid.align !== "resample" || settings.align !== undefined) return grid;
  const [spans, step] = [sample.map(spanOf), usualStep(sample, dated)];
  const aliveAt = (time: number): number => spans.filter(([first, last]) => first <= time && time <= last).length;
  const alive = Math.max(...spans.slice(0, 200).map(([first]) => aliveAt(first)));
  const lengths = spans.map(([first, last]) => last - first);
  const dense = sample.filter(
    ({ tracks }, i) => tracks[0].times.length >= settings.minCoverage * (lengths[i] / step + 1),
  );
  const overlap =
    alive >= Math.max(2, OVERLAP.alive * sample.length) &&
    median(lengths) >= OVERLAP.span * (extent.last.value - extent.first.value);
  return overlap && 3 * dense.length > 2 * sample.length
    ? chooseGrid(sample, extent, { ...settings, align: "window" }, dated)
    : grid;
}

type Placement = Pick<FeaturePipeline, "grid" | "settings" | "dated" | "phase">;

interface Prepared {
  /** The share of the grid that was observed; 1 for a series that has enough to be compared on the time that it has. */
  readonly coverage: number;
  /** The positions from its first point up to its last. */
  readonly from: number;
  readonly to: number;
}

/** A gap of up to this many positions, or this share of the grid, is filled as `--fill` says. */
const SHORT_GAP = { positions: 2, share: 0.02 };
/** A series with long gaps needs this many observed positions, and a day; on a grid of under two days, this share of it. */
const LEAST_OBSERVED = { positions: 4, share: 0.3 };

/** With `marksGaps`, long gaps are NaN, such as the time before a late joiner's first point. */
export function chunkPreparer(
  { grid, settings, phase }: Placement,
  marksGaps: boolean,
): (chunk: Chunk, out: Float64Array) => Prepared {
  const [prepare, prepareWithGaps] = [preparer(grid, settings), preparer(grid, settings, { keepsGaps: true })];
  const { align, length, step } = grid;
  const hasGaps = marksGaps && !grid.gapless && (align === "window" || align === "chunk");
  const shortGap = Math.max(SHORT_GAP.positions, SHORT_GAP.share * length);
  const leastObserved = Math.max(
    LEAST_OBSERVED.positions,
    length * step >= 2 * DAY ? DAY / step : LEAST_OBSERVED.share * length,
  );
  const acceptsPartial = align === "window" && settings.minCoverage <= USUAL_COVERAGE;
  return (chunk: Chunk, out: Float64Array): Prepared => {
    const coverage = prepare(chunk, out);
    if (phase) for (let at = 0; at < out.length; at += length) rotate(out.subarray(at, at + length), phase);
    const observed = Math.round(coverage * length);
    if (!hasGaps || observed <= 0 || length - observed <= shortGap) return { coverage, from: 0, to: length };
    const marked = new Float64Array(out.length);
    prepareWithGaps(chunk, marked);
    for (let at = 0; at < out.length; at += length)
      copyLongGaps(marked.subarray(at, at + length), out.subarray(at, at + length), shortGap);
    const [first, isObserved] = [out.subarray(0, length), (value: number): boolean => !Number.isNaN(value)];
    return {
      coverage: acceptsPartial && observed >= leastObserved ? 1 : coverage,
      from: first.findIndex(isObserved),
      to: first.findLastIndex(isObserved) + 1,
    };
  };
}

function copyLongGaps(marked: Float64Array, out: Float64Array, shortGap: number): void {
  for (let from = 0, to = 0; to <= marked.length; to++) {
    if (to < marked.length && Number.isNaN(marked[to])) continue;
    if (to - from > shortGap) out.fill(Number.NaN, from, to);
    from = to + 1;
  }
}

/** Moves every value `by` positions later, and those that pass the end to the start. */
function rotate(values: Float64Array, by: number): void {
  const tail = values.slice(-by);
  values.copyWithin(by, 0).set(tail);
}

/** Where series without dates are taken to start: 1970-01-05. */
const A_MONDAY = 4 * DAY;
/** How many positions the kept clocks may have between them. */
const POSITIONS_KEPT = 1e6;
const clocks = new Map<string, Walls>();

/** Chunks with the same times get the very same clock, also in different groups. */
export function clockFinder({ grid, settings, dated, phase = 0 }: Placement): (chunk: Chunk) => Walls {
  const { align, length, step } = grid;
  const [zone, gridKey] = [Zone.named(settings.timezone), JSON.stringify([grid, settings.timezone, dated, phase])];
  const clockOf = (key: string, wallOf: (position: number) => number): Walls => {
    if (!clocks.has(key) && (clocks.size - 1) * length > POSITIONS_KEPT) clocks.clear();
    if (!clocks.has(key)) clocks.set(key, new Float64Array(indices(length).map(wallOf)));
    return clocks.get(key) as Walls;
  };
  if (dated && align === "window") return () => clockOf(gridKey, (i) => zone.toWall(instantAt(grid, i - phase)));
  if (!dated || (align === "chunk" && timeSpanned(grid) <= DAY))
    return () => clockOf(gridKey, (i) => A_MONDAY + i * step);
  return (chunk) => {
    const [first, last] = chunk.start === null ? spanOf(chunk) : [chunk.start, 0];
    if (align !== "resample") return clockOf(`${first}${gridKey}`, (i) => zone.toWall(instantAt(grid, i, first)));
    return clockOf(`${first} ${last}${gridKey}`, (i) => zone.toWall(first + (i * (last - first)) / (length - 1 || 1)));
  };
}
