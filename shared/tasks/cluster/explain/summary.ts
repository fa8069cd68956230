import { type Matrix, rowOf } from "../../../math/matrix.ts";
import { quantileOfSorted } from "../../../math/statistics.ts";
import { type ChunkFacts, samplingKeyOf } from "../../../series/chunk.ts";
import type { Classified } from "../algorithms/classify.ts";
import type { Projected } from "./projection.ts";
import { byName, lowest } from "./ranking.ts";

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
export interface ScoredChunks extends Members, Classified, OutlierScores, Projected {}

/** One member, kept to stand for others. */
export interface SampledChunk extends Pick<ChunkFacts, "id" | "start" | "points" | "mean" | "stddev"> {
  readonly samplingKey: number;
  /** Its squared distance from the centroid, in vector units. */
  readonly cost: number;
  /** As an outlier. */
  readonly score: number;
  readonly pc1: number;
  readonly pc2: number;
  /** The part of the curve that was observed, as in `Members.spans`. */
  readonly from: number;
  readonly to: number;
  readonly curve: Float32Array;
}

/** One cluster's members in some of the shards. Summaries merge. */
export interface ClusterSummary {
  readonly size: number;
  /** The sum of the members' curves. */
  readonly total: Float64Array;
  /** The sum of their means, as read. */
  readonly level: number;
  /** Those with the lowest sampling keys, in that order: any first few are a random sample. */
  readonly sampled: readonly SampledChunk[];
  /** The member nearest to the centroid, if there is any. */
  readonly typical: readonly SampledChunk[];
}

/** About how many members are sampled from each cluster. Fewer where there are many clusters, to bound the whole. */
const sampleSize = (clusters: number): number => Math.min(250, Math.ceil(30_000 / clusters));

export function sampledChunkOf(scored: ScoredChunks, row: number, samplingKey: number): SampledChunk {
  const { id, start, points, mean, stddev } = scored.facts[row];
  const [cost, score, pc1, pc2] = [scored.costs[row], scored.scores[row], scored.pc1[row], scored.pc2[row]];
  const [from, to] = rowOf(scored.spans, row);
  return {
    from,
    to,
    id,
    start,
    points,
    mean,
    stddev,
    samplingKey,
    cost,
    score,
    pc1,
    pc2,
    curve: rowOf(scored.curves, row),
  };
}

/** `sizes` are those over all shards, or 0 where unknown. They spare a shard from keeping more than its part. */
export function summarize(
  scored: ScoredChunks,
  sizes: readonly number[],
  seed: number,
  allClusters: number,
): ClusterSummary[] {
  const { facts, curves, labels, costs } = scored;
  const wanted = sampleSize(allClusters);
  const clusters = sizes.map(() => ({
    size: 0,
    total: new Float64Array(curves.columns),
    level: 0,
    drawn: [] as SampledChunk[],
    nearest: -1,
  }));
  const isNearer = (a: number, b: number): boolean => b < 0 || (costs[a] - costs[b] || byName(facts[a], facts[b])) < 0;
  for (let row = 0; row < facts.length; row++) {
    const own = clusters[labels[row]];
    own.size++;
    own.level += facts[row].mean;
    addTo(own.total, curves.data, row * curves.columns);
    const samplingKey = samplingKeyOf(facts[row], seed);
    if (samplingKey * sizes[labels[row]] <= wanted) own.drawn.push(sampledChunkOf(scored, row, samplingKey));
    if (isNearer(row, own.nearest)) own.nearest = row;
  }
  return clusters.map(({ drawn, nearest, ...sums }) => ({
    ...sums,
    sampled: lowest(drawn, wanted, ({ samplingKey }) => samplingKey),
    typical: nearest < 0 ? [] : [sampledChunkOf(scored, nearest, 0)],
  }));
}

function addTo(total: Float64Array, values: Float32Array, from = 0): void {
  for (let i = 0; i < total.length; i++) total[i] += values[from + i];
}

export function mergeSummaries(
  a: readonly ClusterSummary[],
  b: readonly ClusterSummary[],
  allClusters: number,
): ClusterSummary[] {
  // A copy, so that a few survivors do not keep all that their shard sent in memory.
  const detach = (kept: SampledChunk): SampledChunk =>
    kept.curve.byteLength < kept.curve.buffer.byteLength ? { ...kept, curve: kept.curve.slice() } : kept;
  return a.map((own, i) => ({
    size: own.size + b[i].size,
    total: own.total.map((value, position) => value + b[i].total[position]),
    level: own.level + b[i].level,
    sampled: lowest([...own.sampled, ...b[i].sampled], sampleSize(allClusters), ({ samplingKey }) => samplingKey).map(
      detach,
    ),
    typical: lowest([...own.typical, ...b[i].typical], 1, ({ cost }) => cost).map(detach),
  }));
}

export const curvesOf = (specimens: readonly SampledChunk[]): Float32Array[] => specimens.map(({ curve }) => curve);

export function meanCurve(curves: readonly Float32Array[]): Float32Array {
  const total = new Float64Array(curves[0].length);
  for (const curve of curves) addTo(total, curve);
  return new Float32Array(total.map((value) => value / curves.length));
}

/** Percentiles of some curves, position by position. */
export interface Envelope {
  readonly p10: Float32Array;
  readonly p50: Float32Array;
  readonly p90: Float32Array;
}

export function envelopeOf(curves: readonly Float32Array[]): Envelope {
  const [p10, p50, p90] = [0, 0, 0].map(() => new Float32Array(curves[0].length));
  const values = new Float32Array(curves.length);
  for (let position = 0; position < p50.length; position++) {
    for (let i = 0; i < values.length; i++) values[i] = curves[i][position];
    values.sort();
    p10[position] = quantileOfSorted(values, 0.1);
    p50[position] = quantileOfSorted(values, 0.5);
    p90[position] = quantileOfSorted(values, 0.9);
  }
  return { p10, p50, p90 };
}
