import { type Matrix, matrix } from "../../../math/matrix.ts";
import { kernel } from "./kernel/mix.wasm.ts";

/** The kernel's row length, and so the number of pattern features. */
export const WIDTH = 32;

/** `a` times `b`, or with `transposed` the transpose of `a` times `b`. `b` is WIDTH wide. */
export function multiply(a: Matrix, b: Matrix, transposed = false): Matrix {
  const product = matrix(transposed ? a.columns : a.rows, WIDTH);
  const { call, arrays, release } = kernel.instantiate({
    a: [Float32Array, a.data.length],
    b: [Float32Array, b.data.length],
    product: [Float32Array, product.data.length],
  });
  arrays.a.set(a.data);
  arrays.b.set(b.data);
  const [next, stride] = transposed ? [1, a.columns] : [a.columns, 1];
  for (let row = 0; row < product.rows; row++) {
    const out = arrays.product.byteOffset + 4 * WIDTH * row;
    call.mix(arrays.a.byteOffset + 4 * next * row, stride, arrays.b.byteOffset, b.rows, out);
  }
  product.data.set(arrays.product);
  release();
  return product;
}

/** Takes one vector at a time less `before`, times `b`, less `after`. The result is valid until the next call. */
export function multiplier(
  before: Float32Array,
  b: Matrix,
  after: Float32Array,
): (values: Float32Array) => Float32Array {
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, b.rows],
    b: [Float32Array, b.data.length],
    product: [Float32Array, WIDTH],
  });
  const { vector, product } = arrays;
  arrays.b.set(b.data);
  return (values) => {
    for (let i = 0; i < before.length; i++) vector[i] = values[i] - before[i];
    call.mix(vector.byteOffset, 1, arrays.b.byteOffset, b.rows, product.byteOffset);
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
  const { call, arrays } = kernel.instantiate({
    query: [Float32Array, WIDTH],
    panels: [Float32Array, (points.rows + WIDTH) * WIDTH],
    products: [Float32Array, WIDTH],
    distances: [Float32Array, wanted],
    rows: [Int32Array, wanted],
  });
  const { query, panels, products, distances, rows } = arrays;
  // A squared distance is 2 less twice the product.
  for (let row = 0; row < points.rows; row++) {
    const lane = row % WIDTH;
    for (let i = 0; i < WIDTH; i++) panels[(row - lane + i) * WIDTH + lane] = -2 * points.data[row * WIDTH + i];
  }
  const room = [products, distances, rows].map(({ byteOffset }) => byteOffset);
  return (vector) => {
    query.set(vector);
    call.least(query.byteOffset, panels.byteOffset, points.rows, wanted, room[0], room[1], room[2]);
    for (let rank = 0; rank < wanted; rank++) distances[rank] = Math.max(0, 2 + distances[rank]);
    return arrays;
  };
}
