import { type Matrix, matrix, rowOf } from "../../math/matrix.ts";
import type { Distance, DistanceIndex } from "./distance.ts";
import { elasticIndex } from "./elastic.ts";
import { shapeMatcher } from "./shape-distance.ts";

export function distanceIndexOf(metric: Distance, others: Matrix): DistanceIndex {
  if (metric.kind !== "shape-based") return elasticIndex(metric, others);
  const match = shapeMatcher(metric.tracks, others);
  return (vector, count) => match(vector, count).distances;
}

/** The square matrix of all distances. Only ever taken of a bounded sample. */
export function distanceMatrix(metric: Distance, points: Matrix): Matrix {
  const { rows } = points;
  const [distanceIndex, all] = [distanceIndexOf(metric, points), matrix(rows, rows)];
  for (let i = 1; i < rows; i++) {
    const distances = distanceIndex(rowOf(points, i), i);
    for (let j = 0; j < i; j++) all.data[i * rows + j] = all.data[j * rows + i] = distances[j];
  }
  return all;
}
