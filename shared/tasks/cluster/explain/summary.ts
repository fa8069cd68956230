import type { Classified } from "../../../analysis/clustering/classify.ts";
import type { Scratch } from "../../../analysis/scratch.ts";
import { cycleFinder } from "../../../analysis/words/cycles.ts";
import { type Habits, habitsOf } from "../../../analysis/words/habits.ts";
import { type Matrix, rowOf } from "../../../math/matrix.ts";
import { byName, lowest } from "../../../math/ranking.ts";
import { columnQuantiles, Rows } from "../../../math/rows.ts";
import { indices } from "../../../math/statistics.ts";
import { type ChunkFacts, samplingKeyOf } from "../../../series/chunk.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { idleLimitOf } from "./describe/idle.ts";
import { extremesOf, type Observer, toObservedCurve, type Viewer } from "./observed.ts";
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
  readonly viewer: Viewer;
}

/** One member, kept to stand for others. */
export interface SampledChunk extends Pick<ChunkFacts, "id" | "metric" | "start" | "points" | "mean" | "stddev"> {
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
  /** The sum of the members' curves. */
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

function examiner({ pipeline, observe }: ScoredChunks, scratch: Scratch): (member: SampledChunk) => ExaminedChunk {
  const { grid, combined, dated } = pipeline;
  const findCycles = cycleFinder(grid.step, scratch);
  return ({ id, metric, start, samplingKey }) => {
    const { values, clock } = observe({ id, start });
    const habits = indices(Math.min(MOST_TRACKS, combined.length || 1)).map((track) => {
      const own = values.subarray(track * grid.length, (track + 1) * grid.length);
      const { cycles, adjusted } = dated ? findCycles(own, clock()) : { cycles: {}, adjusted: undefined };
      return { ...habitsOf(own, cycles), course: adjusted && toObservedCurve(grid, adjusted) };
    });
    const observed = toObservedCurve(grid, values);
    const extremes = observed.length < values.length ? extremesOf(values, observed) : undefined;
    return { id, metric, start, samplingKey, observed, extremes, habits };
  };
}

function addCounts(counts: Iterable<readonly [number, number]>): [number, number][] {
  const totals = new Map<number, number>();
  for (const [start, count] of counts) totals.set(start, (totals.get(start) ?? 0) + count);
  return [...totals].sort(([a], [b]) => a - b);
}

export function sampledChunkOf(scored: ScoredChunks, row: number, samplingKey: number): SampledChunk {
  const { id, metric, start, points, mean, stddev } = scored.facts[row];
  const { costs, scores, pc1, pc2 } = scored;
  return {
    id,
    metric,
    start,
    points,
    mean,
    stddev,
    samplingKey,
    cost: costs[row],
    score: scores[row],
    pc1: pc1[row],
    pc2: pc2[row],
    curve: rowOf(scored.curves, row),
  };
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
  const wanted = sampleSize(allClusters);
  using rows = new Rows(curves, sizes.length);
  const clusters = rows.sumByLabel(labels, sizes.length).map((total) => ({
    size: 0,
    min: Number.POSITIVE_INFINITY,
    max: Number.NEGATIVE_INFINITY,
    active: 0,
    total,
    starts: [] as [number, number][],
    drawn: [] as SampledChunk[],
    nearest: -1,
  }));
  const isNearer = (a: number, b: number): boolean => b < 0 || (costs[a] - costs[b] || byName(facts[a], facts[b])) < 0;
  for (let row = 0; row < facts.length; row++) {
    const own = clusters[labels[row]];
    own.size++;
    const { start, min, max } = facts[row];
    own.min = Math.min(own.min, min);
    own.max = Math.max(own.max, max);
    if (max > idleLimit) own.active++;
    if (start !== null) own.starts.push([start, 1]);
    const samplingKey = samplingKeyOf(facts[row], seed);
    if (samplingKey * sizes[labels[row]] <= wanted) own.drawn.push(sampledChunkOf(scored, row, samplingKey));
    if (isNearer(row, own.nearest)) own.nearest = row;
  }
  const most = scored.pipeline.grid.fields ? 0 : examinedSize(allClusters);
  return clusters.map(({ drawn, nearest, starts, ...sums }, i) => {
    const sampled = lowest(drawn, wanted, ({ samplingKey }) => samplingKey);
    const first = sampled.slice(0, most).filter(({ samplingKey }) => samplingKey * sizes[i] <= most);
    return {
      ...sums,
      starts: addCounts(starts),
      sampled,
      examined: first.map(examine),
      typical: nearest < 0 ? [] : [sampledChunkOf(scored, nearest, 0)],
    };
  });
}

function addTo(total: Float64Array, values: Float32Array | Float64Array): void {
  for (let i = 0; i < total.length; i++) total[i] += values[i];
}

const OWNS_ITS_ARRAYS = new WeakSet<object>();

/** With arrays of its own, so that a few survivors do not keep all that their shard sent in memory. */
function detached<T extends object>(kept: T): T {
  if (OWNS_ITS_ARRAYS.has(kept)) return kept;
  const copy = withCopiedArrays(kept);
  OWNS_ITS_ARRAYS.add(copy);
  return copy;
}

function withCopiedArrays<T>(item: T): T {
  if (typeof item !== "object" || item === null) return item;
  if (item instanceof Float32Array) return new Float32Array(item) as T;
  if (Array.isArray(item)) return item.map(withCopiedArrays) as T;
  const copy = { ...item };
  for (const name in copy) if (typeof copy[name] === "object") copy[name] = withCopiedArrays(copy[name]);
  return copy;
}

/** The same, with members that no longer share arrays with the shards' summaries that they came in. */
export function detachSummary(summary: ClusterSummary): ClusterSummary {
  const { examined, sampled, typical } = summary;
  return {
    ...summary,
    examined: examined.map(detached),
    sampled: sampled.map(detached),
    typical: typical.map(detached),
  };
}

export function mergeSummaries(
  a: readonly ClusterSummary[],
  b: readonly ClusterSummary[],
  allClusters: number,
): ClusterSummary[] {
  return a.map((own, i) => ({
    size: own.size + b[i].size,
    min: Math.min(own.min, b[i].min),
    max: Math.max(own.max, b[i].max),
    active: own.active + b[i].active,
    total: own.total.map((value, position) => value + b[i].total[position]),
    starts: addCounts([...own.starts, ...b[i].starts]),
    examined: lowest([...own.examined, ...b[i].examined], examinedSize(allClusters), ({ samplingKey }) => samplingKey),
    sampled: lowest([...own.sampled, ...b[i].sampled], sampleSize(allClusters), ({ samplingKey }) => samplingKey),
    typical: lowest([...own.typical, ...b[i].typical], 1, ({ cost }) => cost),
  }));
}

export const curvesOf = (specimens: readonly SampledChunk[]): Float32Array[] => specimens.map(({ curve }) => curve);

export function meanCurve(curves: readonly Float32Array[]): Float32Array {
  const total = new Float64Array(curves[0].length);
  for (const curve of curves) addTo(total, curve);
  return new Float32Array(total.map((value) => value / curves.length));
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
