import { addScaled, dot, firstRows, type Matrix } from "../../../math/matrix.ts";
import { gaussian, seededRandom } from "../../../math/random.ts";
import { Rows } from "../../../math/rows.ts";
import { sum } from "../../../math/statistics.ts";

/** The first two principal components of the vectors. */
export interface Projection {
  readonly centre: Float64Array;
  readonly axes: readonly Float64Array[];
}

/** About how many values the components are fitted on, unless that is too few rows. */
const FITTED = { values: 100_000, rows: 50 };
const MAX_ITERATIONS = 40;

/** The sample's rows are in random order. */
export function fitProjection(sample: Matrix): Projection {
  const count = Math.min(sample.rows, Math.max(FITTED.rows, Math.ceil(FITTED.values / sample.columns)));
  using rows = new Rows(firstRows(sample, count));
  const centre = rows.sum().map((total) => total / count);
  const negligible = 1e-12 * Math.max(1, sum(rows.measure(centre).squares));
  const first = strongestAxis(rows, centre, new Float64Array(centre.length), negligible);
  return { centre, axes: [first, strongestAxis(rows, centre, first, negligible)] };
}

/** The direction of most variance at right angles to `taken`, by power iteration, which needs no covariance matrix. */
function strongestAxis(rows: Rows, centre: Float64Array, taken: Float64Array, negligible: number): Float64Array {
  const random = seededRandom(1, "projection");
  let axis: Float64Array = centre.map(() => gaussian(random));
  addScaled(axis, taken, -dot(axis, taken));
  for (let iteration = 0, previous = 0; iteration < MAX_ITERATIONS; iteration++) {
    const { products } = rows.measure(centre, axis);
    axis = rows.sum(products);
    addScaled(axis, centre, -sum(products));
    addScaled(axis, taken, -dot(axis, taken));
    const length = Math.sqrt(dot(axis, axis));
    if (length <= negligible) return axis.fill(0);
    for (let i = 0; i < axis.length; i++) axis[i] /= length;
    if (Math.abs(length - previous) < 1e-7 * length) break;
    previous = length;
  }
  return axis;
}

/** Sums over some vectors, from which the variance of all follows. Sums add up. */
export interface Scatter {
  /** Of the offsets from the projection's centre. */
  readonly offsets: Float64Array;
  /** Of their squares: in all, along the first axis and along the second. */
  readonly squares: Float64Array;
}

/** The places are in vector units. */
export function project(
  vectors: Matrix,
  { centre, axes }: Projection,
): { pc1: Float64Array; pc2: Float64Array; scatter: Scatter } {
  using rows = new Rows(vectors);
  const [{ products: pc1, squares }, { products: pc2 }] = axes.map((axis) => rows.measure(centre, axis));
  const offsets = rows.sum();
  addScaled(offsets, centre, -vectors.rows);
  const scatter: Scatter = { offsets, squares: Float64Array.of(sum(squares), dot(pc1, pc1), dot(pc2, pc2)) };
  return { pc1, pc2, scatter };
}

/** It uses up `a`. */
export function addScatters(a: Scatter, b: Scatter): Scatter {
  return { offsets: addScaled(a.offsets, b.offsets), squares: addScaled(a.squares, b.squares) };
}

/** The share of `count` vectors' variance along each axis; 0 where they do not vary. */
export function explainedVariance({ offsets, squares }: Scatter, count: number, { axes }: Projection): number[] {
  const total = squares[0] - dot(offsets, offsets) / count;
  if (total <= 1e-9 * squares[0]) return axes.map(() => 0);
  // The last digits depend on the shards, and must not reach the result.
  return axes.map((axis, i) => Number(((squares[i + 1] - dot(offsets, axis) ** 2 / count) / total).toFixed(6)));
}
