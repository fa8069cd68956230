import { minIndex } from "d3-array";
import { addScaled, dot, firstRows, fromRows, type Matrix, pickRows, rowOf } from "../../math/matrix.ts";
import { indices, sum } from "../../math/statistics.ts";
import { zNormalize } from "../../math/vectors.ts";
import { distanceMatrix } from "./distance-index.ts";
import { cheapest, type Method, spreadSeeds } from "./method.ts";
import { shapeMatcher } from "./shape-distance.ts";

const MAX_STEPS = 100;
/** A fit ends when a step lowers the cost by less than this share. */
const TOLERANCE = 1e-3;
/** Each step starts from the last centroid, so the eigenvector goes on converging from step to step. */
const POWER_STEPS = 4;
/** A distance takes a transform, so the restarts and the silhouette see only the sample's first points. */
const TRIAL = { points: 200, perCluster: 5, steps: 5 };

interface Alignment {
  readonly centroids: Matrix;
  readonly labels: Int32Array;
  readonly shifts: Int32Array;
  /** What k-Shape lowers: the share of each series that its centroid does not explain. */
  readonly cost: number;
  /** The sum of squared distances, as the tables report it. */
  readonly squares: number;
}

/** k-Shape (Paparrizos and Gravano): k-means under the shape-based distance, with centroids of aligned members. */
export const kShape: Method = ({ vectors, weights }, metric) => {
  const length = vectors.columns / metric.tracks;
  const match = shapeMatcher(metric.tracks, vectors);

  function assign(centroids: Matrix, count: number): Alignment {
    const matches = indices(centroids.rows).map((cluster) => match(rowOf(centroids, cluster), count));
    const labels = Int32Array.from(indices(count), (i) => minIndex(matches, ({ distances }) => distances[i]));
    const shifts = labels.map((label, i) => matches[label].shifts[i]);
    const nearest = Array.from(labels, (label, i) => matches[label].distances[i]);
    const cost = sum(nearest.map((distance, i) => weights[i] * (1 - (1 - distance) ** 2)));
    const squares = sum(nearest.map((distance, i) => weights[i] * distance ** 2));
    return { centroids, labels, shifts, cost, squares };
  }

  function improve(start: Matrix, count: number, steps: number): Alignment {
    let current = assign(start, count);
    for (let step = 0; step < steps; step++) {
      const { centroids, labels, shifts, cost } = current;
      const shapes = indices(centroids.rows).map((cluster) => {
        const members = indices(count).filter((i) => labels[i] === cluster);
        const aligned = members.map((i) => align(rowOf(vectors, i), shifts[i], length, Math.sqrt(weights[i])));
        return extractShape(aligned, rowOf(centroids, cluster), length);
      });
      const next = assign(fromRows(shapes), count);
      if (new Set(next.labels).size < new Set(labels).size) break;
      current = next;
      if (cost - next.cost <= TOLERANCE * cost) break;
    }
    return current;
  }

  return {
    distances: (wanted) => distanceMatrix(metric, firstRows(vectors, Math.min(wanted, TRIAL.points))),
    fit(k, restarts, random) {
      const count = Math.min(vectors.rows, Math.max(TRIAL.points, TRIAL.perCluster * k));
      const seedsAmong = (first: number): number[] =>
        spreadSeeds(weights.subarray(0, first), k, random, (point) =>
          match(rowOf(vectors, point), first).distances.map(asLength),
        );
      const trial = cheapest(restarts, () => {
        const seeds = seedsAmong(count);
        // The first points may hold fewer than k shapes where the whole sample does not.
        return improve(pickRows(vectors, seeds.length < k ? seedsAmong(vectors.rows) : seeds), count, TRIAL.steps);
      });
      const { centroids, labels, squares } = improve(trial.centroids, vectors.rows, MAX_STEPS);
      return { centroids, labels, cost: squares };
    },
  };
};

/** The shape-based distance is a squared length already. Squaring it again would draw every seed among the outliers. */
const asLength = (distance: number): number => (distance < 1e-9 ? 0 : Math.sqrt(distance));

/** Shifts each track, pads it with zeros, and normalises it again, to a deviation of `scale`. */
function align(vector: Float32Array, shift: number, length: number, scale: number): Float64Array {
  const aligned = new Float64Array(vector.length);
  for (let start = 0; start < vector.length; start += length) {
    const track = aligned.subarray(start, start + length);
    track.set(vector.subarray(start + Math.max(0, shift), start + length + Math.min(0, shift)), Math.max(0, -shift));
    zNormalize(track);
  }
  for (let i = 0; i < aligned.length; i++) aligned[i] *= scale;
  return aligned;
}

/** The shape with the greatest sum of squared correlations with the members: their first principal direction. */
function extractShape(members: readonly Float64Array[], former: Float32Array, length: number): Float64Array {
  let shape = Float64Array.from(former);
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = new Float64Array(shape.length);
    for (const member of members) addScaled(next, member, dot(member, shape));
    const norm = Math.sqrt(dot(next, next));
    if (norm === 0) break;
    const factor = Math.sqrt(((length - 1) * next.length) / length) / norm;
    shape = next.map((value) => value * factor);
  }
  return shape;
}
