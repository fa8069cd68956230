import { type Matrix, matrix, rowOf } from "../../../../math/matrix.ts";
import { Kernel } from "../../../../math/wasm.ts";
import binary from "./kernel/mix.wasm.ts";

interface Functions {
  mix(weights: number, stride: number, rows: number, count: number, out: number): void;
  mixPanels(weights: number, panels: number, panelCount: number, count: number, out: number): void;
  least(values: number, count: number, wanted: number, kept: number, places: number): void;
}

/** The kernel's row length, and so the number of pattern features. */
export const WIDTH = 32;

const kernel = new Kernel<Functions>(binary);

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

/** Multiplies one vector at a time by `b`. The result is valid until the next call. */
export function multiplier(b: Matrix): (vector: Float32Array) => Float32Array {
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, b.rows],
    b: [Float32Array, b.data.length],
    product: [Float32Array, WIDTH],
  });
  arrays.b.set(b.data);
  return (vector) => {
    arrays.vector.set(vector);
    call.mix(arrays.vector.byteOffset, 1, arrays.b.byteOffset, b.rows, arrays.product.byteOffset);
    return arrays.product;
  };
}

export interface Neighbours {
  /** Nearest first. */
  readonly rows: Int32Array;
  /** Squared. */
  readonly distances: Float32Array;
}

/** Finds the nearest of `points` to a vector, all of length 1. The result is valid until the next call. */
export function neighbourFinder(points: Matrix, wanted: number): (vector: Float32Array) => Neighbours {
  const panels = Math.ceil(points.rows / WIDTH);
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, WIDTH],
    panels: [Float32Array, panels * WIDTH * WIDTH],
    opposition: [Float32Array, panels * WIDTH],
    distances: [Float32Array, wanted],
    rows: [Int32Array, wanted],
  });
  for (let row = 0; row < points.rows; row++) {
    const [point, lane] = [rowOf(points, row), row % WIDTH];
    for (let i = 0; i < WIDTH; i++) arrays.panels[(row - lane + i) * WIDTH + lane] = -2 * point[i];
  }
  const { opposition, distances, rows } = arrays;
  return (vector) => {
    arrays.vector.set(vector);
    call.mixPanels(arrays.vector.byteOffset, arrays.panels.byteOffset, panels, WIDTH, opposition.byteOffset);
    call.least(opposition.byteOffset, points.rows, wanted, distances.byteOffset, rows.byteOffset);
    for (let i = 0; i < wanted; i++) distances[i] = Math.max(0, 2 + distances[i]);
    return arrays;
  };
}
