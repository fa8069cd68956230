import { minIndex } from "d3-array";
import { fromRows, type Matrix, pickRows, rowOf, squaredDistance } from "../../math/matrix.ts";
import { indices, sum } from "../../math/statistics.ts";
import { distanceMatrix } from "./distance-index.ts";
import { agglomerate, cutTree } from "./linkage.ts";
import type { Method } from "./method.ts";
import { membersOf } from "./silhouette.ts";

/** Every series outside the sample is measured against every exemplar, so there must be few. */
const EXEMPLARS_OF_A_SAMPLE = 128;

/** Builds one tree and cuts it at each k. A centre is its cluster's mean, or under an elastic distance its medoid. */
export const hierarchical: Method = ({ vectors, weights, population }, metric, { linkage = "ward" }) => {
  const distances = distanceMatrix(metric, vectors);
  const merges = agglomerate(distances, weights, linkage);
  const separable = 1 + merges.filter(({ height }) => height > 0).length;
  const between = (a: number, b: number): number => distances.data[a * distances.rows + b];
  const weighted = (points: number[], term: (point: number) => number): number =>
    points.reduce((total, point) => total + weights[point] * term(point), 0);

  function centreOf(members: number[]): { medoid: number; vector: ArrayLike<number>; cost: number } {
    const medoid = members[minIndex(members, (a) => weighted(members, (b) => between(a, b)))];
    if (metric.kind !== "euclidean") {
      return { medoid, vector: rowOf(vectors, medoid), cost: weighted(members, (b) => between(medoid, b) ** 2) };
    }
    const weight = weighted(members, () => 1);
    const vector = indices(vectors.columns).map(
      (i) => weighted(members, (b) => vectors.data[b * vectors.columns + i]) / weight,
    );
    return { medoid, vector, cost: weighted(members, (b) => squaredDistance(vector, rowOf(vectors, b))) };
  }

  return {
    distances: () => distances,
    fit(wanted) {
      const k = Math.min(wanted, separable);
      const labels = cutTree(merges, k);
      const centres = membersOf(labels, k).map(centreOf);
      return {
        centroids: fromRows(centres.map(({ vector }) => vector)),
        labels,
        cost: sum(centres.map(({ cost }) => cost)),
        details() {
          const most = population > vectors.rows ? k + EXEMPLARS_OF_A_SAMPLE : population;
          const medoids = centres.map(({ medoid }) => medoid);
          const kept = condense(distances, labels, medoids, most);
          return {
            exemplars: { vectors: pickRows(vectors, kept), owners: Int32Array.from(kept, (point) => labels[point]) },
            hierarchy: { merges, leaves: labels },
          };
        },
      };
    },
  };
};

/** Hart's condensed nearest neighbour: adds points until the nearest of those kept gives every point its own label. */
function condense(distances: Matrix, labels: Int32Array, start: readonly number[], most: number): number[] {
  const kept = new Set<number>();
  const nearest = new Float64Array(labels.length).fill(Number.POSITIVE_INFINITY);
  const given = new Int32Array(labels.length);
  const keep = (point: number): void => {
    kept.add(point);
    for (const [i, distance] of rowOf(distances, point).entries()) {
      if (distance < nearest[i]) [nearest[i], given[i]] = [distance, labels[point]];
    }
  };
  start.forEach(keep);
  while (kept.size < most) {
    const wrong = labels.findIndex((label, point) => label !== given[point] && !kept.has(point));
    if (wrong < 0) break;
    keep(wrong);
  }
  return [...kept];
}
