import { type Matrix, matrix, rowOf } from "../math/matrix.ts";
import { elasticRuler } from "./elastic.ts";
import type { Metric, Ruler } from "./metric.ts";
import { shapeRuler } from "./shape-distance.ts";

export function rulerOf(metric: Metric, others: Matrix): Ruler {
  return metric.kind === "shape-based" ? shapeRuler(metric.tracks, others) : elasticRuler(metric, others);
}

/** The square matrix of all distances. Only ever taken of a bounded sample. */
export function distanceMatrix(metric: Metric, points: Matrix): Matrix {
  const { rows } = points;
  const [ruler, all] = [rulerOf(metric, points), matrix(rows, rows)];
  for (let i = 1; i < rows; i++) {
    const distances = ruler.distances(rowOf(points, i), i);
    for (let j = 0; j < i; j++) all.data[i * rows + j] = all.data[j * rows + i] = distances[j];
  }
  return all;
}
