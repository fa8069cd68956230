import { eigenpairs } from "../../../math/eigen.ts";
import { dot, type Matrix, matrix, rowOf } from "../../../math/matrix.ts";
import { raised } from "../../../math/power.ts";
import type { Random } from "../../../math/random.ts";
import { indices, median, sum } from "../../../math/statistics.ts";
import { directionsOf, linkNeighbours, neighboursAmong } from "./neighbours.ts";
import { multiply, WIDTH } from "./products.ts";

/** Takes a series' measures to WIDTH coordinates: less `means`, times `weights`, less `origin`. */
export interface Axes {
  readonly means: Float32Array;
  readonly weights: Matrix;
  readonly origin: Float32Array;
}

/** Gives each measure a factor, from the variances of all. */
type Scaling = (variances: Float64Array) => Float64Array;

const POWER_STEPS = 4;
/** Each axis is divided by its variance to this power: over the sample, then between neighbours. 0.5 evens them out. */
const EVENING = { overall: 0.25, local: 0.35 };
const LOCAL = { neighbours: 3, floor: 0.05 };
/** A smaller share of the largest variance is rounding. */
const NO_VARIANCE = 1e-6;

/** In a smaller sample, noise takes up as many axes as the groups do, so they are evened out less. */
const AMPLE = 100;

/** Returns the axes, and the sample's place on them. It overwrites `measures`. */
export function fitAxes(measures: Matrix, scale: Scaling, random: Random): { axes: Axes; points: Matrix } {
  const { means, factors } = standardize(measures, scale);
  const principal = principalAxes(measures, random);
  const scores = multiply(measures, principal);
  const strength = Math.min(1, measures.rows / AMPLE) ** 2;
  const overall = evenOut(scores, strength * EVENING.overall);
  const steps = stepsToNeighbours(multiply(scores, overall));
  const turn = multiply(overall, evenOut(steps, strength * EVENING.local, LOCAL.floor));
  const [weights, points] = [multiply(principal, turn), multiply(scores, turn)];
  const origin = balancePoint(points, scores);
  for (let i = 0; i < weights.data.length; i++) weights.data[i] *= factors[Math.floor(i / WIDTH)];
  for (let i = 0; i < points.data.length; i++) points.data[i] -= origin[i % WIDTH];
  return { axes: { means, weights, origin }, points };
}

function standardize({ rows, columns, data }: Matrix, scale: Scaling): { means: Float32Array; factors: Float64Array } {
  const [totals, squares] = [new Float64Array(columns), new Float64Array(columns)];
  for (let at = 0; at < data.length; at += columns) {
    for (let i = 0; i < columns; i++) {
      // From the first row, so that a constant column has a variance of exactly 0.
      const offset = data[at + i] - data[i];
      totals[i] += offset;
      squares[i] += offset * offset;
    }
  }
  const means = Float32Array.from(totals, (total, i) => data[i] + total / rows);
  const factors = scale(squares.map((square, i) => square / rows - (totals[i] / rows) ** 2));
  for (let at = 0; at < data.length; at += columns) {
    for (let i = 0; i < columns; i++) data[at + i] = (data[at + i] - means[i]) * factors[i];
  }
  return { means, factors };
}

/** Orthonormal axes that span the leading principal components, by subspace iteration (Halko, Martinsson and Tropp). */
function principalAxes(centred: Matrix, random: Random): Matrix {
  const orthonormal = (columns: Matrix): Matrix => multiply(columns, evenOut(columns, 0.5));
  const mixture = matrix(centred.rows, WIDTH);
  for (let i = 0; i < mixture.data.length; i++) mixture.data[i] = random() - 0.5;
  let axes = orthonormal(multiply(centred, mixture, true));
  for (let step = 1; step < POWER_STEPS; step++) {
    axes = orthonormal(multiply(centred, orthonormal(multiply(centred, axes)), true));
  }
  return axes;
}

/**
 * The matrix that turns rows onto their principal axes, and divides each axis by a power of its sum of squares.
 * `floor` times the mean of those sums is added to each first.
 */
function evenOut(rows: Matrix, power: number, floor = 0): Matrix {
  const pairs = eigenpairs(multiply(rows, rows, true).data, WIDTH);
  const added = (floor * sum(pairs.map(({ value }) => value))) / WIDTH;
  const turn = matrix(WIDTH, WIDTH);
  for (const [axis, { value, vector }] of pairs.entries()) {
    const factor = value + added > NO_VARIANCE * pairs[0].value ? raised(value + added, -power) : 0;
    for (let i = 0; i < WIDTH; i++) turn.data[i * WIDTH + axis] = factor * vector[i];
  }
  return turn;
}

/** Near neighbours are mostly of one group, so the directions in which they differ are noise. */
function stepsToNeighbours(points: Matrix): Matrix {
  const [directions, degree] = [directionsOf(points), neighboursAmong(points.rows, LOCAL.neighbours)];
  const steps = matrix(points.rows * degree + WIDTH, WIDTH);
  // Where there are no neighbours, or all are copies, these leave the axes as they are.
  for (let i = 0; i < WIDTH; i++) rowOf(steps, steps.rows - WIDTH + i)[i] = 1e-3;
  if (degree > 0) {
    const { targets, trust } = linkNeighbours(directions, degree);
    for (let link = 0; link < targets.length; link++) {
      const [from, to] = [Math.floor(link / degree) * WIDTH, targets[link] * WIDTH];
      for (let i = 0; i < WIDTH; i++) {
        steps.data[link * WIDTH + i] = trust[link] * (directions.data[to + i] - directions.data[from + i]);
      }
    }
  }
  return steps;
}

/** A point counts for more once its squared distance is `from` times the median one, up to `most` times as much. */
const FAR = { from: 3, most: 100 };

/**
 * Only a series' direction from the origin is kept. The plain mean would lie inside a group that holds most of the
 * series, and spread its noise over every direction; counting far series for more moves the origin out of it.
 */
function balancePoint(points: Matrix, scores: Matrix): Float32Array {
  const distances = indices(scores.rows).map((row) => dot(rowOf(scores, row), rowOf(scores, row)));
  const far = FAR.from * median(distances);
  const weights = distances.map((distance) => (distance > far ? Math.min(FAR.most, (distance / far) ** 2) : 1));
  const total = sum(weights);
  return multiply(
    { rows: 1, columns: points.rows, data: Float32Array.from(weights, (weight) => weight / total) },
    points,
  ).data;
}
