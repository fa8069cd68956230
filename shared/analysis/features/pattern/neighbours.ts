import { type Matrix, matrix, rowOf, toUnitLength } from "../../../math/matrix.ts";
import { indices, median, sum } from "../../../math/statistics.ts";
import { neighbourFinder, WIDTH } from "./products.ts";

export function directionsOf(points: Matrix): Matrix {
  const directions = { ...points, data: points.data.slice() };
  for (let row = 0; row < points.rows; row++) toUnitLength(rowOf(directions, row));
  return directions;
}

/** In a smaller sample, averaging makes clumps out of noise. Neighbours are at most this share of a sample. */
const SAMPLE = { least: 64, share: 1 / 8 };

export function neighboursAmong(count: number, wanted: number): number {
  return count < SAMPLE.least ? 0 : Math.min(wanted, Math.floor(count * SAMPLE.share));
}

/** Links from each point to its nearest others. */
export interface Graph {
  /** How many links each point has. Those of point i start at i times this. */
  readonly degree: number;
  readonly targets: Int32Array;
  /** From 0 to 1. */
  readonly trust: Float32Array;
  /** For each point, the squared distance past which another is no true neighbour of it. */
  readonly reaches: Float32Array;
}

/** A point's reach, as a multiple of the squared distance to its nearest. */
const REACH = 16;
/** Squared distances between unit vectors are no more exact than this. */
const LEAST_REACH = 1e-5;

/** Falls from 1 to 0 around the reach, so that an odd series or a small group is not drawn into a large one. */
function trustAt(distance: number, reach: number): number {
  const squared = (distance / reach) * (distance / reach);
  return 1 / (1 + squared * squared);
}

export function linkNeighbours(directions: Matrix, degree: number): Graph {
  const find = neighbourFinder(directions, degree + 1);
  const [targets, distances] = [new Int32Array(directions.rows * degree), new Float32Array(directions.rows * degree)];
  for (let point = 0; point < directions.rows; point++) {
    const found = find(rowOf(directions, point));
    for (let rank = 0, link = point * degree; link < (point + 1) * degree; rank++) {
      if (found.rows[rank] === point) continue;
      targets[link] = found.rows[rank];
      distances[link++] = found.distances[rank];
    }
  }
  const nearest = Float32Array.from(indices(directions.rows), (point) => distances[point * degree]);
  const usual = median(nearest);
  const reaches = nearest.map((distance) => Math.max(LEAST_REACH, REACH * Math.max(distance, usual)));
  const trust = distances.map((distance, link) => trustAt(distance, reaches[targets[link]]));
  return { degree, targets, trust, reaches };
}

/** The sample as a map of where series are dense. */
export interface Landmarks {
  readonly directions: Matrix;
  readonly reaches: Float32Array;
  /** Where each ends up, once it has been averaged with its neighbours a few times. */
  readonly settled: Matrix;
}

const NEIGHBOURS = 10;
const AVERAGINGS = 3;

/** Null for a sample too small to have neighbours. */
export function fitLandmarks(directions: Matrix): Landmarks | null {
  const degree = neighboursAmong(directions.rows, NEIGHBOURS);
  if (degree === 0) return null;
  const graph = linkNeighbours(directions, degree);
  let settled = directions;
  for (let step = 0; step < AVERAGINGS; step++) settled = average(settled, graph);
  return { directions, reaches: graph.reaches, settled };
}

/** A link works both ways, and counts by the inverse of its rank. What is not trusted of it stays at home. */
function average({ rows, data }: Matrix, { degree, targets, trust }: Graph): Matrix {
  const [averaged, totals] = [matrix(rows, WIDTH), new Float64Array(rows)];
  const out = averaged.data;
  for (let link = 0; link < targets.length; link++) {
    const from = Math.floor(link / degree);
    const to = targets[link];
    const weight = 1 / (1 + (link % degree));
    for (let a = from * WIDTH, b = to * WIDTH; a < (from + 1) * WIDTH; a++, b++) {
      const step = trust[link] * (data[b] - data[a]);
      out[a] += weight * (data[a] + step);
      out[b] += weight * (data[b] - step);
    }
    totals[from] += weight;
    totals[to] += weight;
  }
  for (let i = 0; i < out.length; i++) out[i] /= totals[Math.floor(i / WIDTH)];
  return averaged;
}

/** Moves a direction to where its nearest landmarks settled, as far as it trusts them. */
export function attractor(landmarks: Landmarks): (direction: Float32Array, out: Float64Array) => void {
  const [{ directions, reaches }, settled] = [landmarks, landmarks.settled.data];
  const count = neighboursAmong(directions.rows, NEIGHBOURS);
  const find = neighbourFinder(directions, count);
  const totalWeight = sum(indices(count).map((rank) => 1 / (1 + rank)));
  return (direction, out) => {
    const { rows, distances } = find(direction);
    out.set(direction);
    for (let rank = 0; rank < count; rank++) {
      const share = trustAt(distances[rank], reaches[rows[rank]]) / (1 + rank) / totalWeight;
      for (let i = 0, at = rows[rank] * WIDTH; i < WIDTH; i++) out[i] += share * (settled[at + i] - direction[i]);
    }
    toUnitLength(out);
  };
}
