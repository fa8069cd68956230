import { addScaled, fromRows, type Matrix, rowOf, squaredRowDistance } from "../../math/matrix.ts";
import { indices, sum } from "../../math/statistics.ts";
import { type Classifier, classify } from "./classify.ts";
import { Space } from "./space.ts";

/** What some of the points contribute to one round of Lloyd's algorithm. */
export interface PartialSums {
  /** By cluster, over the points that count in the fit. */
  readonly sums: readonly Float64Array[];
  readonly counts: Float64Array;
  readonly cost: number;
  /** By cluster, held-out points included. */
  readonly sizes: Float64Array;
  /** The point worst served, which an empty cluster takes over. */
  readonly worst: { readonly cost: number; readonly vector: Float32Array } | null;
}

/** `inFit` is 1 for a point that counts, and 0 for one held out. */
export function partialSums(vectors: Matrix, inFit: Uint8Array, centroids: Matrix): PartialSums {
  using space = new Space(vectors, centroids.rows, inFit);
  space.assign(centroids);
  const [costs, { labels }] = [space.costs(), space];
  const sizes = new Float64Array(centroids.rows);
  let [cost, worstCost, worstRow] = [0, 0, -1];
  for (let row = 0; row < vectors.rows; row++) {
    sizes[labels[row]]++;
    if (!inFit[row]) continue;
    cost += costs[row];
    if (costs[row] > worstCost) [worstCost, worstRow] = [costs[row], row];
  }
  return {
    sums: indices(centroids.rows).map((cluster) => space.sumOf(cluster).slice()),
    counts: space.totals.slice(),
    cost,
    sizes,
    worst: worstRow < 0 ? null : { cost: worstCost, vector: rowOf(vectors, worstRow) },
  };
}

/** For a method whose centres are final once the sample is fitted: there is nothing to sum, only members to count. */
export function countMembers(vectors: Matrix, classifier: Classifier): PartialSums {
  const sizes = new Float64Array(classifier.centroids.rows);
  for (const label of classify(vectors, classifier).labels) sizes[label]++;
  return { sums: [], counts: new Float64Array(0), cost: 0, sizes, worst: null };
}

/** It uses up `a`. */
export function addSums(a: PartialSums, b: PartialSums): PartialSums {
  return {
    sums: a.sums.map((total, cluster) => addScaled(total, b.sums[cluster])),
    counts: addScaled(a.counts, b.counts),
    cost: a.cost + b.cost,
    sizes: addScaled(a.sizes, b.sizes),
    worst: (b.worst?.cost ?? 0) > (a.worst?.cost ?? 0) ? b.worst : a.worst,
  };
}

export interface Step {
  readonly centroids: Matrix;
  /** The share of the cost that moving to them is sure to save. */
  readonly gain: number;
}

/** The clusters' means. One empty cluster a round moves to the point worst served. */
export function nextCentroids({ sums, counts, cost, worst }: PartialSums, current: Matrix): Step {
  const refilled = worst ? counts.indexOf(0) : -1;
  const centroids = fromRows(
    sums.map((total, cluster) => {
      if (worst && cluster === refilled) return worst.vector;
      return counts[cluster] > 0 ? total.map((value) => value / counts[cluster]) : rowOf(current, cluster);
    }),
  );
  const savings = indices(current.rows).map((row) => counts[row] * squaredRowDistance(centroids, row, current, row));
  return { centroids, gain: refilled >= 0 ? 1 : sum(savings) / cost || 0 };
}
