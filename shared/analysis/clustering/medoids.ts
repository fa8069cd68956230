import { minIndex } from "d3-array";
import { dot, type Matrix, pickRows, rowOf } from "../../math/matrix.ts";
import { distanceMatrix } from "./distance-index.ts";
import { cheapest, type Method, spreadSeeds } from "./method.ts";

/** Each cluster's centre is one of its members, chosen to keep the sum of distances low. */
export const medoids: Method = ({ vectors, weights }, metric) => {
  const distances = distanceMatrix(metric, vectors);
  return {
    distances: () => distances,
    fit(k, restarts, random) {
      const start = (): number[] => spreadSeeds(weights, k, random, (point) => rowOf(distances, point));
      const { chosen, labels, nearest } = cheapest(restarts, () => swapMedoids(distances, weights, start()));
      const cost = nearest.reduce((total, distance, i) => total + weights[i] * distance ** 2, 0);
      return { centroids: pickRows(vectors, chosen), labels, cost };
    },
  };
};

interface Medoids {
  readonly chosen: readonly number[];
  readonly labels: Int32Array;
  /** Each point's distance from its own medoid, and from the next nearest. */
  readonly nearest: Float64Array;
  readonly second: Float64Array;
  /** The weighted sum of `nearest`. */
  readonly cost: number;
}

/** A smaller share of the cost is rounding, and could swap two medoids back and forth for ever. */
const LEAST_GAIN = 1e-9;

/** FasterPAM (Schubert and Rousseeuw): one pass over a candidate's distances prices its swap with every medoid. */
function swapMedoids(distances: Matrix, weights: Float64Array, start: readonly number[]): Medoids {
  const { rows, data } = distances;
  const losses = new Float64Array(start.length);
  let current = assignTo(distances, weights, start);
  for (let candidate = 0, fruitless = 0; fruitless < rows; candidate = (candidate + 1) % rows, fruitless++) {
    const { chosen, labels, nearest, second, cost } = current;
    let gain = 0;
    losses.fill(0);
    for (let i = 0; i < rows; i++) {
      const distance = data[candidate * rows + i];
      if (distance < nearest[i]) gain += weights[i] * (nearest[i] - distance);
      else losses[labels[i]] += weights[i] * (Math.min(distance, second[i]) - nearest[i]);
    }
    const leaving = minIndex(losses);
    if (gain - losses[leaving] <= LEAST_GAIN * cost) continue;
    current = assignTo(distances, weights, chosen.with(leaving, candidate));
    fruitless = 0;
  }
  return current;
}

function assignTo({ rows, data }: Matrix, weights: Float64Array, chosen: readonly number[]): Medoids {
  const labels = new Int32Array(rows);
  const nearest = new Float64Array(rows).fill(Number.POSITIVE_INFINITY);
  const second = nearest.slice();
  for (const [cluster, medoid] of chosen.entries()) {
    for (let i = 0; i < rows; i++) {
      const distance = data[medoid * rows + i];
      if (distance < nearest[i]) {
        second[i] = nearest[i];
        nearest[i] = distance;
        labels[i] = cluster;
      } else if (distance < second[i]) second[i] = distance;
    }
  }
  return { chosen, labels, nearest, second, cost: dot(weights, nearest) };
}
