import { type Matrix, matrix } from "../../../math/matrix.ts";
import { Kernel } from "../../../math/wasm.ts";
import binary from "./kernel/mix.wasm.ts";

interface Functions {
  mix(weights: number, stride: number, rows: number, count: number, out: number): void;
  subtract(values: number, others: number, count: number): void;
  addStep(from: number, to: number, share: number, out: number): void;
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

/** Takes one vector at a time less `before`, times `b`, less `after`. The result is valid until the next call. */
export function multiplier(
  before: Float32Array,
  b: Matrix,
  after: Float32Array,
): (vector: Float32Array) => Float32Array {
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, b.rows],
    before: [Float32Array, b.rows],
    b: [Float32Array, b.data.length],
    after: [Float32Array, WIDTH],
    product: [Float32Array, WIDTH],
  });
  arrays.before.set(before);
  arrays.b.set(b.data);
  arrays.after.set(after);
  return (vector) => {
    arrays.vector.set(vector);
    call.subtract(arrays.vector.byteOffset, arrays.before.byteOffset, b.rows);
    call.mix(arrays.vector.byteOffset, 1, arrays.b.byteOffset, b.rows, arrays.product.byteOffset);
    call.subtract(arrays.product.byteOffset, arrays.after.byteOffset, WIDTH);
    return arrays.product;
  };
}

/** Moves a vector by shares of the way to some rows of `targets`. The result is valid until the next call. */
export function mover(targets: Matrix): (vector: Float32Array, rows: Int32Array, shares: Float64Array) => Float64Array {
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, WIDTH],
    moved: [Float64Array, WIDTH],
    targets: [Float32Array, targets.data.length],
  });
  arrays.targets.set(targets.data);
  const [from, moved, first] = [arrays.vector, arrays.moved, arrays.targets].map(({ byteOffset }) => byteOffset);
  return (vector, rows, shares) => {
    arrays.vector.set(vector);
    arrays.moved.set(vector);
    for (let i = 0; i < rows.length; i++) call.addStep(from, first + 4 * WIDTH * rows[i], shares[i], moved);
    return arrays.moved;
  };
}
