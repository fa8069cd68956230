import type { Rows } from "../../math/rows.ts";
import { indices } from "../../math/statistics.ts";
import { meanDistances, membersOf } from "./silhouette.ts";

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
export function separationOf(distances: Rows, weights: Float64Array, labels: Int32Array, k: number): Separation | null {
  const all = membersOf(labels.subarray(0, distances.rows), k);
  const clusters = all.filter((members) => members.length > 1);
  if (clusters.length < 2) return null;
  const remoteness = meanDistances(distances, weights, labels, all, true).filter((_, i) => all[i].length > 1);

  function gapBetween(a: number, b: number): number {
    // A point's place on the line is how much more remote it is from one cluster than from the other.
    const [one, other] = [clusters[a], clusters[b]].map((points) => {
      let weight = 0;
      let mean = 0;
      let squares = 0;
      for (const point of points) {
        const offset = remoteness[a][point] - remoteness[b][point] - mean;
        mean += (offset * weights[point]) / (weight + weights[point]);
        squares += (offset * offset * weights[point] * weight) / (weight + weights[point]);
        weight += weights[point];
      }
      return { weight, mean, squares };
    });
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
