import { type Matrix, matrix } from "../math/matrix.ts";
import { indices, sum } from "../math/statistics.ts";

// Two clusters are compared along the line between them: the gap between their means, in standard deviations. Noise in
// other directions, which drags a silhouette towards 0, does not count. Cutting one bell curve in two gives 2.7, and an
// even spread 3.5. A point's place on that line follows from its squared distances, so any distance will do.

export interface Separation {
  /** Between the two clusters that are hardest to tell apart. */
  readonly narrowest: number;
  /** The widest gap that runs between some of the clusters and all the rest. */
  readonly widest: number;
}

/** Clusters of copies have no deviation at all. */
const MOST = 1000;

/** Null unless two clusters have two members each among the points of `distances`. */
export function separationOf(
  distances: Matrix,
  weights: Float64Array,
  labels: Int32Array,
  k: number,
): Separation | null {
  const members = indices(k).map((): number[] => []);
  for (let point = 0; point < distances.rows; point++) members[labels[point]].push(point);
  const clusters = members.filter((points) => points.length > 1);
  if (clusters.length < 2) return null;
  const remoteness = meanSquaredDistances(distances, weights, clusters);

  function gapBetween(a: number, b: number): number {
    const place = (point: number): number =>
      remoteness.data[point * remoteness.columns + a] - remoteness.data[point * remoteness.columns + b];
    const [one, other] = [a, b].map((cluster) => weightedMoments(clusters[cluster], weights, place));
    const deviation = Math.sqrt((one.squares + other.squares) / (one.weight + other.weight));
    // Among few points, a method finds gaps that are luck.
    const caution = 1 + 2 / Math.sqrt(clusters[a].length + clusters[b].length);
    return Math.min(MOST, Math.max(0, (other.mean - one.mean) / deviation / caution || 0));
  }

  // The gaps that a minimum spanning tree must cross (Prim).
  const crossed: number[] = [];
  let outside = indices(clusters.length).map((cluster) => ({ cluster, gap: MOST }));
  while (outside.length > 0) {
    const [nearest, ...rest] = outside.sort((x, y) => x.gap - y.gap);
    if (outside.length < clusters.length) crossed.push(nearest.gap);
    outside = rest.map(({ cluster, gap }) => ({ cluster, gap: Math.min(gap, gapBetween(nearest.cluster, cluster)) }));
  }
  return { narrowest: Math.min(...crossed), widest: Math.max(...crossed) };
}

/** From each point to the other members of each cluster. Leaving the point out keeps it from vouching for itself. */
function meanSquaredDistances({ rows, data }: Matrix, weights: Float64Array, clusters: readonly number[][]): Matrix {
  const means = matrix(rows, clusters.length);
  for (const [cluster, members] of clusters.entries()) {
    const totals = new Float64Array(rows);
    const others = new Float64Array(rows).fill(sum(members.map((member) => weights[member])));
    for (const member of members) {
      const weight = weights[member];
      for (let point = 0, at = member * rows; point < rows; point++, at++)
        totals[point] += weight * data[at] * data[at];
      others[member] -= weight;
    }
    for (let point = 0; point < rows; point++)
      means.data[point * clusters.length + cluster] = totals[point] / others[point];
  }
  return means;
}

function weightedMoments(
  points: readonly number[],
  weights: Float64Array,
  placeOf: (point: number) => number,
): { weight: number; mean: number; squares: number } {
  const total = (term: (point: number) => number): number =>
    points.reduce((all, point) => all + weights[point] * term(point), 0);
  const weight = total(() => 1);
  const mean = total(placeOf) / weight;
  return { weight, mean, squares: total((point) => (placeOf(point) - mean) ** 2) };
}
