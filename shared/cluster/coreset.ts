import { rangeOfK } from "../job/settings/clustering.ts";
import type { Settings } from "../job/settings/index.ts";
import { fromRows, type Matrix, pickRows, rowOf, squaredDistance } from "../math/matrix.ts";
import { indices, sum } from "../math/statistics.ts";
import type { Frame } from "./frame.ts";
import { effortOf, type Metric } from "./metric.ts";

// A lightweight coreset (Bachem, Lucic and Krause). Half of it is uniform and half favours points far from the centre,
// so that a small, distant group is not missed. Each shard draws its own share, knowing only a `SamplingRule`.

export interface SamplingRule {
  /** The share of all points to draw. */
  readonly rate: number;
  /** A typical point's squared length. */
  readonly spread: number;
}

/** Each vector stands for `weight` points. */
export interface WeightedSample {
  readonly vectors: Matrix;
  readonly weights: Float64Array;
  /** How many points it was drawn from. */
  readonly population: number;
}

export interface Draw extends WeightedSample {
  /** Each vector's lot in [0, 1), by which it was drawn. */
  readonly lots: Float64Array;
}

/** The sample is fitted by one task while all others wait, so wide vectors get a smaller one. */
const SAMPLE = { least: 4000, usual: 10_000, usualFloats: 1.3e6, perCluster: 100, mostFloats: 16e6 };
/** The other methods compare all pairs of the sample, or nearly. `effort` is a few seconds' worth. */
const PAIRWISE_SAMPLE = { least: 100, most: 2000, effort: 2e10 };

function sampleSize(settings: Settings, metric: Metric, width: number): number {
  const [, k] = rangeOfK(settings.k);
  if (settings.method === "kmeans") {
    const affordable = Math.min(SAMPLE.usual, SAMPLE.usualFloats / width);
    const usual = Math.min(Math.max(SAMPLE.least, affordable, SAMPLE.perCluster * k), SAMPLE.mostFloats / width);
    return Math.max(settings.sampleSize ?? usual, 5 * k);
  }
  const { least, most, effort } = PAIRWISE_SAMPLE;
  const affordable = Math.sqrt((2 * effort) / effortOf(metric, width));
  return Math.max(settings.sampleSize ?? Math.min(most, Math.max(least, affordable)), 5 * k);
}

/** `features` is a uniform sample of a population of this size. */
export function samplingRule(
  features: readonly Float64Array[],
  { centre, scale }: Frame,
  metric: Metric,
  population: number,
  settings: Settings,
): SamplingRule {
  const spread = sum(features.map((row) => squaredDistance(row, centre))) / features.length / scale ** 2;
  return { rate: sampleSize(settings, metric, centre.length) / population, spread: spread || 1 };
}

function squaredLength(vector: Float32Array): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += vector[i] * vector[i];
  return total;
}

/** A row whose lot is 1 or more is never drawn. */
export function drawCoreset(vectors: Matrix, lots: Float64Array, { rate, spread }: SamplingRule): Draw {
  const chances = lots.map((_, row) =>
    rate >= 1 ? 1 : Math.min(1, (rate / 2) * (1 + squaredLength(rowOf(vectors, row)) / spread)),
  );
  const drawn = indices(vectors.rows).filter((row) => lots[row] < chances[row]);
  return {
    vectors: pickRows(vectors, drawn),
    weights: Float64Array.from(drawn, (row) => 1 / chances[row]),
    population: lots.reduce((count, lot) => count + Number(lot < 1), 0),
    lots: Float64Array.from(drawn, (row) => lots[row]),
  };
}

/** Joins the shards' draws in an order that is random, yet the same however the points were sharded. */
export function mergeDraws(draws: readonly Draw[]): WeightedSample {
  const members = draws.flatMap(({ vectors, weights, lots }) =>
    indices(vectors.rows).map((row) => ({
      vector: rowOf(vectors, row),
      weight: weights[row],
      place: lots[row] * weights[row],
    })),
  );
  members.sort((a, b) => a.place - b.place);
  return {
    vectors: fromRows(
      members.map(({ vector }) => vector),
      draws[0].vectors.columns,
    ),
    weights: Float64Array.from(members, ({ weight }) => weight),
    population: sum(draws.map(({ population }) => population)),
  };
}
