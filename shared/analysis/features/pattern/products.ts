import type { Matrix } from "../../../math/matrix.ts";
import { kernel } from "./kernel/mix.wasm.ts";

/** The kernel's row length, and so the number of pattern features. */
export const WIDTH = 32;

/** Takes the arrays' lengths. */
function instantiate(left: number, right: number, product: number, wanted = 0) {
  return kernel.instantiate({
    left: [Float32Array, left],
    right: [Float32Array, right],
    product: [Float32Array, product],
    kept: [Float32Array, wanted],
    places: [Int32Array, wanted],
  });
}

/** `a` times `b`, or with `transposed` the transpose of `a` times `b`. `b` is WIDTH wide. */
export function multiply(a: Matrix, b: Matrix, transposed = false): Matrix {
  const rows = transposed ? a.columns : a.rows;
  const { call, arrays, release } = instantiate(a.data.length, b.data.length, rows * WIDTH);
  arrays.left.set(a.data);
  arrays.right.set(b.data);
  call.multiply(rows, b.rows, transposed);
  const data = arrays.product.slice();
  release();
  return { rows, columns: WIDTH, data };
}

/** Takes one vector at a time less `before`, times `b`, less `after`. The result is valid until the next call. */
export function multiplier(
  before: Float32Array,
  b: Matrix,
  after: Float32Array,
): (values: Float32Array) => Float32Array {
  const { call, arrays } = instantiate(b.rows, b.data.length, WIDTH);
  const { left, right, product } = arrays;
  right.set(b.data);
  return (values) => {
    for (let i = 0; i < before.length; i++) left[i] = values[i] - before[i];
    call.multiply(1, b.rows, false);
    for (let i = 0; i < WIDTH; i++) product[i] -= after[i];
    return product;
  };
}

export interface Neighbours {
  /** Nearest first. */
  readonly rows: Int32Array;
  /** Squared. */
  readonly distances: Float32Array;
}

/** Finds the nearest of `points` to a vector, all of length 1 or 0. The result is valid until the next call. */
export function neighbourFinder(points: Matrix, wanted: number): (vector: Float32Array) => Neighbours {
  const { call, arrays } = instantiate(WIDTH, (points.rows + WIDTH) * WIDTH, WIDTH, wanted);
  const { left, right: panels, kept: distances, places: rows } = arrays;
  // A squared distance is 2 less twice the product.
  for (let row = 0; row < points.rows; row++) {
    const lane = row % WIDTH;
    for (let i = 0; i < WIDTH; i++) panels[(row - lane + i) * WIDTH + lane] = -2 * points.data[row * WIDTH + i];
  }
  return (vector) => {
    left.set(vector);
    call.least(points.rows, wanted);
    for (let rank = 0; rank < wanted; rank++) distances[rank] = Math.max(0, 2 + distances[rank]);
    return { rows, distances };
  };
}
