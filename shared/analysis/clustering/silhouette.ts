import type { Rows } from "../../math/rows.ts";
import { indices, sum } from "../../math/statistics.ts";

/** The weighted mean silhouette (Rousseeuw) of the points that `distances` are between. */
export function silhouetteOf(distances: Rows, weights: Float64Array, labels: Int32Array, k: number): number {
  const clusters = membersOf(labels.subarray(0, distances.rows), k);
  const means = meanDistances(distances, weights, labels, clusters, false);
  let total = 0;
  for (let label = 0; label < k; label++) {
    // A point alone in its cluster scores 0, as does one with no other cluster to go to.
    if (clusters[label].length < 2) continue;
    const others = means.filter((_, cluster) => cluster !== label && clusters[cluster].length > 0);
    for (const point of clusters[label]) {
      const own = means[label][point];
      let other = Number.POSITIVE_INFINITY;
      for (let i = 0; i < others.length; i++) other = Math.min(other, others[i][point]);
      total += weights[point] * ((other - own) / Math.max(other, own) || 0);
    }
  }
  return total / sum(weights.subarray(0, distances.rows));
}

/** The points of each of `k` clusters. */
export function membersOf(labels: Int32Array, k: number): number[][] {
  const members = indices(k).map((): number[] => []);
  for (let point = 0; point < labels.length; point++) members[labels[point]].push(point);
  return members;
}

/** For each cluster, each point's mean distance, or mean squared distance, to the members other than itself. */
export function meanDistances(
  distances: Rows,
  weights: Float64Array,
  labels: Int32Array,
  clusters: readonly (readonly number[])[],
  squared: boolean,
): Float64Array[] {
  return distances.sumByLabel(labels, clusters.length, weights, squared).map((totals, cluster) => {
    const weight = sum(clusters[cluster].map((member) => weights[member]));
    for (let point = 0; point < totals.length; point++)
      totals[point] /= labels[point] === cluster ? weight - weights[point] : weight;
    return totals;
  });
}
