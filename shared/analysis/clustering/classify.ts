import { minIndex } from "d3-array";
import { type Matrix, pickRows, rowOf } from "../../math/matrix.ts";
import { indices } from "../../math/statistics.ts";
import { FLOAT32_MAX } from "../../series/curve.ts";
import type { Distance } from "./distance.ts";
import { distanceIndexOf } from "./distance-index.ts";
import { Space } from "./space.ts";

/** Members that mark out clusters which are not simply what lies nearest to a centre, as in a hierarchy. */
export interface Exemplars {
  readonly vectors: Matrix;
  /** The centroid whose cluster each is in. */
  readonly owners: Int32Array;
}

/** All that it takes to put a vector in a cluster. */
export interface Classifier {
  readonly metric: Distance;
  readonly centroids: Matrix;
  readonly exemplars?: Exemplars | undefined;
}

export interface Classified {
  /** Rows of `centroids`. */
  readonly labels: Int32Array;
  /** Squared distances from those, in vector units. */
  readonly costs: Float32Array;
}

export function classify(vectors: Matrix, { metric, centroids, exemplars }: Classifier): Classified {
  if (metric.kind === "euclidean" && !exemplars) {
    using space = new Space(vectors, centroids.rows);
    space.assign(centroids);
    return { labels: space.labels.slice(), costs: space.costs().slice() };
  }
  const distanceIndex = distanceIndexOf(metric, exemplars?.vectors ?? centroids);
  const centres = exemplars
    ? indices(centroids.rows).map((row) => distanceIndexOf(metric, pickRows(centroids, [row])))
    : [];
  const [labels, costs] = [new Int32Array(vectors.rows), new Float32Array(vectors.rows)];
  for (let row = 0; row < vectors.rows; row++) {
    const vector = rowOf(vectors, row);
    const distances = distanceIndex(vector, undefined, true);
    const nearest = minIndex(distances);
    labels[row] = exemplars ? exemplars.owners[nearest] : nearest;
    const distance = exemplars ? centres[labels[row]](vector)[0] : distances[nearest];
    costs[row] = Math.min(distance * distance, FLOAT32_MAX);
  }
  return { labels, costs };
}
