import { type Matrix, pickRows } from "../../math/matrix.ts";
import type { Rows } from "../../math/rows.ts";
import { indices, sum } from "../../math/statistics.ts";
import { PANEL, Space } from "./space.ts";

/** The weighted mean silhouette (Rousseeuw) of the points that `distances` are between. */
export function silhouetteOf(distances: Rows, weights: Float64Array, labels: Int32Array, k: number): number {
  const clusters = membersOf(labels.subarray(0, distances.rows), k);
  const means = meanDistances(distances, weights, labels, clusters, false);
  let total = 0;
  for (let label = 0; label < k; label++) {
    // A point alone in its cluster scores 0, as does one with no other cluster to go to.
    if (clusters[label].length < 2) continue;
    const others = means.filter((_, cluster) => cluster !== label && clusters[cluster].length > 0);
    total = addSilhouettes(total, clusters[label], means[label], others, weights);
  }
  return total / sum(weights.subarray(0, distances.rows));
}

function addSilhouettes(
  before: number,
  points: readonly number[],
  toOwn: Float64Array,
  toOthers: readonly Float64Array[],
  weights: Float64Array,
): number {
  let total = before;
  for (let i = 0; i < points.length; i++) {
    const own = toOwn[points[i]];
    let other = Number.POSITIVE_INFINITY;
    for (let cluster = 0; cluster < toOthers.length; cluster++) other = Math.min(other, toOthers[cluster][points[i]]);
    total += weights[points[i]] * ((other - own) / Math.max(other, own) || 0);
  }
  return total;
}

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

/** All Euclidean distances, as a square matrix. */
export function pairwiseDistances(points: Matrix): Matrix {
  const { rows } = points;
  using space = new Space(points, PANEL);
  const distances = new Float32Array(rows * rows);
  for (let first = 0; first < rows; first += PANEL) {
    const others = indices(Math.min(PANEL, rows - first)).map((lane) => first + lane);
    placeRoots(space.measure(pickRows(points, others)), others.length, distances.subarray(first), rows);
  }
  for (let i = 0; i < rows; i++) distances[i * rows + i] = 0;
  return { rows, columns: rows, data: distances };
}

/** Writes the roots of a panel's first `lanes` squared distances to the first columns of a square matrix. */
function placeRoots(measured: Float32Array, lanes: number, out: Float32Array, rows: number): void {
  for (let i = 0; i < rows; i++) {
    for (let lane = 0; lane < lanes; lane++) out[i * rows + lane] = Math.sqrt(measured[i * PANEL + lane]);
  }
}
