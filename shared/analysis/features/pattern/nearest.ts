import type { Matrix } from "../../../math/matrix.ts";
import { Kernel } from "../../../math/wasm.ts";
import binary from "./kernel/nearest.wasm.ts";
import { WIDTH } from "./products.ts";

interface Functions {
  coarsen(row: number, out: number, gap: number): void;
  nearest(vector: number, points: number, panels: number, count: number, wanted: number, ...out: number[]): void;
}

/** Points to a panel, as the kernel describes it. */
const PANEL = 16;

const kernel = new Kernel<Functions>(binary);

export interface Neighbours {
  /** Nearest first. */
  readonly rows: Int32Array;
  /** Squared. */
  readonly distances: Float32Array;
}

/** Finds the nearest of `points` to a vector, all of length 1 or 0. The result is valid until the next call. */
export function neighbourFinder(points: Matrix, wanted: number): (vector: Float32Array) => Neighbours {
  const padded = Math.ceil(points.rows / PANEL) * PANEL;
  const { call, arrays } = kernel.instantiate({
    vector: [Float32Array, WIDTH],
    points: [Float32Array, points.data.length],
    panels: [Uint8Array, 2 * padded * WIDTH],
    products: [Int32Array, padded],
    distances: [Float32Array, wanted],
    rows: [Int32Array, wanted],
  });
  arrays.points.set(points.data);
  const names = ["vector", "points", "panels", "products", "distances", "rows"] as const;
  const [query, exact, panels, products, distances, rows] = names.map((name) => arrays[name].byteOffset);
  for (let row = 0; row < points.rows; row++) {
    const lane = row % PANEL;
    call.coarsen(exact + 4 * WIDTH * row, panels + 2 * WIDTH * (row - lane) + 4 * lane, 4 * PANEL);
  }
  return (vector) => {
    arrays.vector.set(vector);
    call.nearest(query, exact, panels, points.rows, wanted, products, distances, rows);
    return arrays;
  };
}
