import { type Matrix, pickRows } from "../math/matrix.ts";
import { indices } from "../math/statistics.ts";
import { PANEL, Space } from "./space.ts";

/** Scores labellings of points that are in random order: the weighted mean silhouette (Rousseeuw) of the first of them. */
export function silhouetteScorer(
  { rows: count, data: distances }: Matrix,
  weights: Float64Array,
): (labels: Int32Array, k: number) => number {
  return (labels, k) => {
    const totals = new Float64Array(k);
    for (let i = 0; i < count; i++) totals[labels[i]] += weights[i];
    const sums = new Float64Array(k);
    let [score, weight] = [0, 0];
    for (let i = 0; i < count; i++) {
      sums.fill(0);
      for (let j = 0; j < count; j++) sums[labels[j]] += weights[j] * distances[i * count + j];
      const companions = totals[labels[i]] - weights[i];
      const own = sums[labels[i]] / companions;
      let other = Number.POSITIVE_INFINITY;
      for (let cluster = 0; cluster < k; cluster++) {
        if (cluster !== labels[i] && totals[cluster] > 0) other = Math.min(other, sums[cluster] / totals[cluster]);
      }
      // A point alone in its cluster scores 0, as does one with no other cluster to go to.
      if (companions > 0) score += weights[i] * ((other - own) / Math.max(other, own) || 0);
      weight += weights[i];
    }
    return score / weight;
  };
}

/** All Euclidean distances, as a square matrix. */
export function pairwiseDistances(points: Matrix): Matrix {
  const { rows } = points;
  using space = new Space(points, PANEL);
  const distances = new Float32Array(rows * rows);
  for (let first = 0; first < rows; first += PANEL) {
    const others = indices(Math.min(PANEL, rows - first)).map((lane) => first + lane);
    const measured = space.measure(pickRows(points, others));
    for (let i = 0; i < rows; i++) {
      for (let lane = 0; lane < others.length; lane++)
        distances[i * rows + first + lane] = Math.sqrt(measured[i * PANEL + lane]);
    }
  }
  for (let i = 0; i < rows; i++) distances[i * rows + i] = 0;
  return { rows, columns: rows, data: distances };
}
