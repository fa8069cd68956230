// Kinds of host: a clustering of entities by the clusters that their metrics are in (a cluster ensemble).

import { groups } from "d3-array";
import { addScaled, dot, type Matrix, matrix, pickRows, rowOf } from "../../math/matrix.ts";
import { indices, quantile, sum } from "../../math/statistics.ts";
import { spreadOf } from "../../math/vectors.ts";
import { classify } from "./classify.ts";
import { EUCLIDEAN } from "./distance.ts";
import { KINDS } from "./parameters.ts";
import { membersOf } from "./silhouette.ts";
import { sweep } from "./sweep.ts";

/** One metric of all entities. */
export interface Facet {
  /** Those of its clusters, as vectors. */
  readonly centroids: Matrix;
  /** For each entity, a row of them, or -1 if it lacks the metric. */
  readonly labels: Int32Array;
  /** For each entity, its mean, or NaN. */
  readonly means: Float64Array;
}

/** Takes an entity's mean to `gain × (asinh(mean / unit) − centre)`: a logarithm that allows zero. */
export interface LevelScale {
  readonly unit: number;
  readonly centre: number;
  readonly gain: number;
}

/** A cluster may span several levels, so these count by themselves too, as far as the metric's clusters differ in level. */
export function fitLevelScale({ labels, means }: Facet): LevelScale {
  const rows = indices(labels.length).filter((row) => labels[row] >= 0);
  const sizes = rows.map((row) => Math.abs(means[row])).filter((size) => size > 0);
  const unit = quantile(sizes, KINDS.lowLevel) || 1;
  const levels = Float64Array.from(rows, (row) => Math.asinh(means[row] / unit));
  const { mean: centre, stddev } = spreadOf(levels);
  const byCluster = groups(indices(rows.length), (i) => labels[rows[i]]);
  const between =
    sum(byCluster.map(([, own]) => sum(own.map((i) => levels[i] - centre)) ** 2 / own.length)) / rows.length;
  const gain = (KINDS.gain.level * between) / stddev ** 2 / Math.max(1, stddev);
  return { unit, centre: centre || 0, gain: gain || 0 };
}

/** A row for each entity: its level and its cluster's place, metric after metric. */
export function placeEntities(facets: readonly Facet[], scales: readonly LevelScale[]): Matrix {
  const places = facets.map(({ centroids }) => coordinatesOf(centroids));
  const vectors = matrix(facets[0].labels.length, sum(places.map(({ length }) => length + 2)));
  for (let row = 0, at = 0; row < vectors.rows; row++) {
    for (const [i, { labels, means }] of facets.entries()) {
      const { unit, centre, gain } = scales[i];
      if (labels[row] < 0) vectors.data[at] = KINDS.gain.missing;
      else vectors.data.set([gain * (Math.asinh(means[row] / unit) - centre), ...places[i][labels[row]]], at + 1);
      at += places[i].length + 2;
    }
  }
  return vectors;
}

/** k centroids span k dimensions at most, whatever their width (Gram and Schmidt). */
function coordinatesOf(centroids: Matrix): number[][] {
  const rests = indices(centroids.rows).map((row) => Float64Array.from(rowOf(centroids, row)));
  const places = rests.map((): number[] => []);
  for (const rest of rests) {
    const length = Math.sqrt(dot(rest, rest));
    const axis = rest.map((value) => (length > 1e-6 ? value / length : 0));
    for (const [i, other] of rests.entries()) {
      const along = dot(other, axis);
      addScaled(other, axis, -along);
      places[i].push((KINDS.gain.cluster * along) / Math.sqrt(centroids.columns));
    }
  }
  return places;
}

/** The centres of the kinds in a random sample of entities, largest kind first. */
export function fitKinds(vectors: Matrix, seed: number): Matrix {
  const sample = { vectors, weights: new Float64Array(vectors.rows).fill(1), population: vectors.rows };
  const options = { method: "kmeans", k: `1..${KINDS.most}`, restarts: 10, seed } as const;
  // A cluster's centre has no noise to hold out.
  const { centroids } = sweep(sample, EUCLIDEAN, options, { unit: 1, halves: [vectors, vectors] });
  const members = membersOf(kindsOf(vectors, centroids), centroids.rows);
  const largestFirst = indices(centroids.rows).sort((a, b) => members[b].length - members[a].length);
  return pickRows(centroids, largestFirst);
}

export const kindsOf = (vectors: Matrix, centroids: Matrix): Int32Array =>
  classify(vectors, { metric: EUCLIDEAN, centroids }).labels;
