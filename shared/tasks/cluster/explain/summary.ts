import type { Classified } from "../../../analysis/clustering/classify.ts";
import { membersOf } from "../../../analysis/clustering/silhouette.ts";
import type { Scratch } from "../../../analysis/scratch.ts";
import { cycleFinder } from "../../../analysis/words/cycles.ts";
import { type Habits, habitsOf } from "../../../analysis/words/habits.ts";
import { addScaled, type Matrix, rowOf } from "../../../math/matrix.ts";
import { doubles } from "../../../math/pooled.ts";
import { byName, lowest } from "../../../math/ranking.ts";
import { columnQuantiles, Rows } from "../../../math/rows.ts";
import { indices } from "../../../math/statistics.ts";
import { type Chunk, type ChunkFacts, samplingKeyOf } from "../../../series/chunk.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { clockFinder } from "../prepare.ts";
import { idleLimitOf } from "./describe/idle.ts";
import { type Observer, toObservedCurve } from "./observed.ts";
import type { Projected } from "./projection.ts";

/** Chunks, row for row. */
export interface Members {
  readonly facts: readonly ChunkFacts[];
  readonly vectors: Matrix;
  /** As prepared: z-scores under `--normalize z`, and otherwise in the data's units. */
  readonly curves: Matrix;
  /** The share of the grid before each chunk's first point, and up to its last. Outside these its curve is estimated. */
  readonly spans: Matrix;
}

export interface OutlierScores {
  readonly scores: Float64Array;
  /** The centroid whose norm each chunk was held against. */
  readonly against: Int32Array;
}

/** All that is known of one shard's chunks. Clusters are rows of the centroids here, not yet ids. */
export interface ScoredChunks extends Members, Classified, OutlierScores, Projected {
  readonly pipeline: FeaturePipeline;
  readonly observe: Observer;
  chunkAt(row: number): Chunk;
}

/** One member, kept to stand for others. */
export interface SampledChunk extends Pick<ChunkFacts, "id" | "metric" | "start" | "mean"> {
  readonly samplingKey: number;
  /** Its squared distance from the centroid, in vector units. */
  readonly cost: number;
  /** As an outlier. */
  readonly score: number;
  readonly pc1: number;
  readonly pc2: number;
  /** As in `Members.curves`. */
  readonly curve: Float32Array;
}

/** One member as it was read, for words and charts. */
export interface ExaminedChunk extends Pick<SampledChunk, "id" | "metric" | "start" | "samplingKey"> {
  /** Its curve in the data's units, with NaN where it had no point. */
  readonly observed: Float32Array;
  /** Where the curve is shorter than the grid: the same with each part's most extreme value, so that spikes show. */
  readonly extremes?: Float32Array;
  /** One for each of the first few tracks, with its curve without its rhythms where it has any. */
  readonly habits: readonly (Habits & { readonly course?: Float32Array })[];
}

/** One cluster's members in some of the shards. Summaries merge. */
export interface ClusterSummary {
  readonly size: number;
  /** Of all members' points, and how many members pass the limit of what is idle. */
  readonly min: number;
  readonly max: number;
  readonly active: number;
  /** The sum of the members' curves; empty if there are none. */
  readonly total: Float64Array;
  /** When its chunks start, in order, and how many start then. Empty for whole series. */
  readonly starts: readonly (readonly [start: number, count: number])[];
  /** Those with the lowest sampling keys, in that order: any first few are a random sample. */
  readonly sampled: readonly SampledChunk[];
  /** The first few of those. A table's records are not examined. */
  readonly examined: readonly ExaminedChunk[];
  /** The member nearest to the centroid, if there is any. */
  readonly typical: readonly SampledChunk[];
}

/** About how many members are sampled from each cluster. Fewer where there are many clusters, to bound the whole. */
const sampleSize = (clusters: number): number => Math.max(20, Math.min(250, Math.ceil(30_000 / clusters)));
/** Likewise, how many are examined. */
const examinedSize = (clusters: number): number => Math.max(20, Math.min(80, Math.ceil(6000 / clusters)));
/** Of a combined series, how many are described and drawn. */
export const MOST_TRACKS = 4;

/** One value column's part of a curve. */
export function trackOf(curve: Float32Array, track: number, combined: readonly string[]): Float32Array {
  const length = curve.length / (combined.length || 1);
  return curve.subarray(track * length, (track + 1) * length);
}

function examiner(scored: ScoredChunks, scratch: Scratch): (row: number, samplingKey: number) => ExaminedChunk {
  const { grid, combined, dated } = scored.pipeline;
  // What is observed keeps its own times, also where the features were turned to start as the model's.
  const [findCycles, clockOf] = [cycleFinder(grid.step, scratch), clockFinder({ ...scored.pipeline, phase: 0 })];
  return (row, samplingKey) => {
    const chunk = scored.chunkAt(row);
    const values = scored.observe(chunk);
    const habits = indices(Math.min(MOST_TRACKS, combined.length || 1)).map((track) => {
      const own = values.subarray(track * grid.length, (track + 1) * grid.length);
      const { cycles, adjusted } = dated ? findCycles(own, clockOf(chunk)) : { cycles: {}, adjusted: undefined };
      return { ...habitsOf(own, cycles), course: adjusted && toObservedCurve(grid, adjusted) };
    });
    const observed = toObservedCurve(grid, values);
    const extremes = observed.length < values.length ? toObservedCurve(grid, values, "extreme") : undefined;
    return { id: chunk.id, metric: chunk.metric, start: chunk.start, samplingKey, observed, extremes, habits };
  };
}

function addCounts(counts: Iterable<readonly [number, number]>): [number, number][] {
  const totals = new Map<number, number>();
  for (const [start, count] of counts) totals.set(start, (totals.get(start) ?? 0) + count);
  return [...totals].sort(([a], [b]) => a - b);
}

export function sampledChunkOf(scored: ScoredChunks, row: number, samplingKey = 0): SampledChunk {
  const { id, metric, start, mean } = scored.facts[row];
  const [cost, score, pc1, pc2] = [scored.costs[row], scored.scores[row], scored.pc1[row], scored.pc2[row]];
  return { id, metric, start, mean, samplingKey, cost, score, pc1, pc2, curve: rowOf(scored.curves, row) };
}

/** `sizes` are those over all shards, or 0 where unknown. They spare a shard from keeping more than its part. */
export function summarize(
  scored: ScoredChunks,
  sizes: readonly number[],
  seed: number,
  allClusters: number,
  scratch: Scratch,
): ClusterSummary[] {
  const [examine, idleLimit] = [examiner(scored, scratch), idleLimitOf(scored.pipeline) ?? 0];
  const { facts, curves, labels, costs } = scored;
  const [wanted, most] = [sampleSize(allClusters), scored.pipeline.grid.fields ? 0 : examinedSize(allClusters)];
  using rows = new Rows(curves, sizes.length);
  const totals = rows.sumByLabel(labels, sizes.length);
  return membersOf(labels, sizes.length).map((members, i) => {
    const own = { size: members.length, min: Number.MAX_VALUE, max: -Number.MAX_VALUE, active: 0 };
    const starts: [number, number][] = [];
    const drawn: { row: number; key: number }[] = [];
    let nearest = members[0];
    for (const row of members) {
      const { start, min, max } = facts[row];
      own.min = Math.min(own.min, min);
      own.max = Math.max(own.max, max);
      if (max > idleLimit) own.active++;
      if (start !== null) starts.push([start, 1]);
      const key = samplingKeyOf(facts[row], seed);
      if (key * sizes[i] <= wanted) drawn.push({ row, key });
      if ((costs[row] - costs[nearest] || byName(facts[row], facts[nearest])) < 0) nearest = row;
    }
    const sample = drawn.sort((a, b) => a.key - b.key).slice(0, wanted);
    const first = sample.slice(0, most).filter(({ key }) => key * sizes[i] <= most);
    return {
      ...own,
      total: totals[i].subarray(0, own.size > 0 ? curves.columns : 0),
      starts: addCounts(starts),
      sampled: sample.map(({ row, key }) => sampledChunkOf(scored, row, key)),
      examined: first.map(({ row, key }) => examine(row, key)),
      typical: own.size > 0 ? [sampledChunkOf(scored, nearest)] : [],
    };
  });
}

/** It uses up `a`. */
export function mergeSummaries(
  a: readonly ClusterSummary[],
  b: readonly ClusterSummary[],
  allClusters: number,
): ClusterSummary[] {
  const keyOf = ({ samplingKey }: { readonly samplingKey: number }): number => samplingKey;
  return a.map((own, i) => {
    const other = b[i];
    if (own.size === 0 || other.size === 0) return own.size === 0 ? other : own;
    return {
      size: own.size + other.size,
      min: Math.min(own.min, other.min),
      max: Math.max(own.max, other.max),
      active: own.active + other.active,
      total: addScaled(own.total, other.total),
      starts: addCounts([...own.starts, ...other.starts]),
      examined: lowest([...own.examined, ...other.examined], examinedSize(allClusters), keyOf),
      sampled: lowest([...own.sampled, ...other.sampled], sampleSize(allClusters), keyOf),
      typical: lowest([...own.typical, ...other.typical], 1, ({ cost }) => cost),
    };
  });
}

export const curvesOf = (specimens: readonly SampledChunk[]): Float32Array[] => specimens.map(({ curve }) => curve);

export function meanCurve(curves: readonly Float32Array[]): Float32Array {
  const mean = doubles(curves[0].length);
  for (const curve of curves) addScaled(mean, curve, 1 / curves.length);
  return new Float32Array(mean);
}

/** Percentiles of some curves, position by position, among those that have a value there. */
export interface Envelope {
  readonly p10: Float32Array;
  readonly p50: Float32Array;
  readonly p90: Float32Array;
}

export function envelopeOf(curves: readonly Float32Array[]): Envelope {
  const [p10, p50, p90] = columnQuantiles(curves, [0.1, 0.5, 0.9]).quantiles.map((values) => new Float32Array(values));
  return { p10, p50, p90 };
}
