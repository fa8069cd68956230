import { rangeOfK } from "../../core/settings/fitting.ts";
import { fromRows, type Matrix, pickRows, rowOf, squaredDistance } from "../../math/matrix.ts";
import { Rows } from "../../math/rows.ts";
import { indices, orderOf, sum } from "../../math/statistics.ts";
import { type Distance, effortOf } from "./distance.ts";
import type { ClusteringOptions } from "./options.ts";
import type { Scaler } from "./scaler.ts";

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
  /** Each vector's sampling key in [0, 1), by which it was drawn. */
  readonly samplingKeys: Float64Array;
}

/** The sample is fitted by one task while all others wait, so wide vectors get a smaller one. */
const SAMPLE = { least: 4000, usual: 10_000, usualFloats: 1.3e6, perCluster: 100, mostFloats: 16e6, leastShare: 0.1 };
/** The other methods compare all pairs of the sample, or nearly. `effort` is a few seconds' worth. */
const PAIRWISE_SAMPLE = { least: 100, most: 2000, effort: 2e10 };

function sampleSize(settings: ClusteringOptions, metric: Distance, width: number, share: number): number {
  const [, k] = rangeOfK(settings.k);
  if (settings.method === "kmeans") {
    const affordable = Math.min(SAMPLE.usual, SAMPLE.usualFloats / width);
    const usual = Math.min(Math.max(SAMPLE.least, affordable, SAMPLE.perCluster * k), SAMPLE.mostFloats / width);
    return Math.max(settings.sampleSize ?? Math.max(SAMPLE.leastShare, Math.min(1, 2 * share)) * usual, 5 * k);
  }
  const { least, most, effort } = PAIRWISE_SAMPLE;
  const affordable = Math.sqrt((2 * effort) / effortOf(metric, width));
  return Math.max(settings.sampleSize ?? Math.min(most, Math.max(least, affordable)), 5 * k);
}

/** `features` is a uniform sample of a group with this population, which has this share of the run's groups. */
export function samplingRule(
  features: readonly Float64Array[],
  { centre, scale }: Scaler,
  metric: Distance,
  { population, share }: { population: number; share: number },
  settings: ClusteringOptions,
): SamplingRule {
  const spread = sum(features.map((row) => squaredDistance(row, centre))) / features.length / scale ** 2;
  return { rate: sampleSize(settings, metric, centre.length, share) / population, spread: spread || 1 };
}

/** A row whose sampling key is 1 or more is never drawn. */
export function drawCoreset(vectors: Matrix, samplingKeys: Float64Array, { rate, spread }: SamplingRule): Draw {
  using rows = new Rows(vectors);
  const { squares } = rows.measure(new Float64Array(vectors.columns));
  const chances = squares.map((square) => (rate >= 1 ? 1 : Math.min(1, (rate / 2) * (1 + square / spread))));
  const drawn = indices(vectors.rows).filter((row) => samplingKeys[row] < chances[row]);
  return {
    vectors: pickRows(vectors, drawn),
    weights: new Float64Array(drawn.map((row) => 1 / chances[row])),
    population: samplingKeys.reduce((count, samplingKey) => count + Number(samplingKey < 1), 0),
    samplingKeys: new Float64Array(drawn.map((row) => samplingKeys[row])),
  };
}

/** Joins the shards' draws in an order that is random, yet the same however the points were sharded. */
export function mergeDraws(draws: readonly Draw[]): WeightedSample {
  const members = draws.flatMap(({ vectors, weights, samplingKeys }) =>
    indices(vectors.rows).map((row) => ({ vector: rowOf(vectors, row), weight: weights[row], key: samplingKeys[row] })),
  );
  const order = orderOf(members.map(({ key, weight }) => key * weight));
  return {
    vectors: fromRows(
      order.map((i) => members[i].vector),
      draws[0].vectors.columns,
    ),
    weights: new Float64Array(order.map((i) => members[i].weight)),
    population: sum(draws.map(({ population }) => population)),
  };
}
