import type { Matrix } from "../math/matrix.ts";
import { Space } from "./space.ts";

/** Members that mark out clusters which are not simply what lies nearest to a centre, as in a hierarchy. */
export interface Exemplars {
  readonly vectors: Matrix;
  /** The centroid whose cluster each is in. */
  readonly owners: Int32Array;
}

/** All that it takes to put a vector in a cluster. */
export interface Classifier {
  readonly centroids: Matrix;
  readonly exemplars?: Exemplars | undefined;
}

export interface Classified {
  /** Rows of `centroids`. */
  readonly labels: Int32Array;
  /** Squared distances from those, in vector units. */
  readonly costs: Float32Array;
}

export function classify(vectors: Matrix, { centroids }: Classifier): Classified {
  const space = new Space(vectors, centroids.rows);
  space.assign(centroids);
  return { labels: space.labels.slice(), costs: space.costs().slice() };
}
