import { dot, type Matrix, rowOf } from "../../../math/matrix.ts";
import { gaussian, seededRandom } from "../../../math/random.ts";
import { indices, sum } from "../../../math/statistics.ts";

/** The first two principal components of the vectors. */
export interface Projection {
  readonly centre: Float64Array;
  readonly axes: readonly Float64Array[];
}

/** About how many values the components are fitted on, unless that is too few rows. */
const FITTED = { values: 100_000, rows: 50 };
const MAX_ITERATIONS = 40;

function addScaled(into: Float64Array, values: Float64Array, factor: number): void {
  for (let i = 0; i < into.length; i++) into[i] += factor * values[i];
}

/** The sample's rows are in random order. */
export function fitProjection(sample: Matrix): Projection {
  const count = Math.min(sample.rows, Math.max(FITTED.rows, Math.ceil(FITTED.values / sample.columns)));
  const rows = indices(count).map((row) => new Float64Array(rowOf(sample, row)));
  const centre = new Float64Array(sample.columns);
  for (const row of rows) addScaled(centre, row, 1 / count);
  for (const row of rows) addScaled(row, centre, -1);
  const negligible = 1e-12 * Math.max(1, sum(rows.map((row) => dot(row, row))));
  return { centre, axes: [0, 1].map(() => removeStrongest(rows, negligible)) };
}

/** Finds the direction of most variance by power iteration, which needs no covariance matrix, and takes it out. */
function removeStrongest(rows: readonly Float64Array[], negligible: number): Float64Array {
  const random = seededRandom(1, "projection");
  let axis = rows[0].map(() => gaussian(random));
  for (let iteration = 0, previous = 0; iteration < MAX_ITERATIONS; iteration++) {
    const next = new Float64Array(axis.length);
    for (const row of rows) addScaled(next, row, dot(row, axis));
    const length = Math.sqrt(dot(next, next));
    if (length <= negligible) return next.fill(0);
    axis = next.map((value) => value / length);
    if (Math.abs(length - previous) < 1e-7 * length) break;
    previous = length;
  }
  for (const row of rows) addScaled(row, axis, -dot(row, axis));
  return axis;
}

/** Sums over some vectors, from which the variance of all follows. Sums add up. */
export interface Scatter {
  /** Of the offsets from the projection's centre. */
  readonly offsets: Float64Array;
  /** Of their squares: in all, along the first axis and along the second. */
  readonly squares: Float64Array;
}

export interface Projected {
  /** In vector units. */
  readonly pc1: Float64Array;
  readonly pc2: Float64Array;
  readonly scatter: Scatter;
}

export function project(vectors: Matrix, projection: Projection): Projected {
  const { rows, columns } = vectors;
  const [pc1, pc2, offsets] = [rows, rows, columns].map((length) => new Float64Array(length));
  let squares = 0;
  for (let row = 0; row < rows; row++) squares += projectRow(vectors, row, projection, pc1, pc2, offsets);
  return { pc1, pc2, scatter: { offsets, squares: Float64Array.of(squares, dot(pc1, pc1), dot(pc2, pc2)) } };
}

/** Writes its two components, adds to `offsets`, and returns its squared distance from the centre. */
function projectRow(
  { columns, data }: Matrix,
  row: number,
  { centre, axes }: Projection,
  pc1: Float64Array,
  pc2: Float64Array,
  offsets: Float64Array,
): number {
  const { 0: first, 1: second } = axes;
  let across = 0;
  let up = 0;
  let squares = 0;
  for (let i = 0, at = row * columns; i < columns; i++, at++) {
    const offset = data[at] - centre[i];
    across += offset * first[i];
    up += offset * second[i];
    squares += offset * offset;
    offsets[i] += offset;
  }
  pc1[row] = across;
  pc2[row] = up;
  return squares;
}

export function addScatters(a: Scatter, b: Scatter): Scatter {
  return {
    offsets: a.offsets.map((value, i) => value + b.offsets[i]),
    squares: a.squares.map((value, i) => value + b.squares[i]),
  };
}

/** The share of `count` vectors' variance along each axis; 0 where they do not vary. */
export function explainedVariance({ offsets, squares }: Scatter, count: number, { axes }: Projection): number[] {
  const total = squares[0] - dot(offsets, offsets) / count;
  if (total <= 1e-9 * squares[0]) return axes.map(() => 0);
  // The last digits depend on the shards, and must not reach the result.
  return axes.map((axis, i) => Number(((squares[i + 1] - dot(offsets, axis) ** 2 / count) / total).toFixed(6)));
}
