// Work on all the rows of a matrix at once, in a kernel.

import { kernel as sorter } from "./kernel/quantiles.wasm.ts";
import { kernel } from "./kernel/rows.wasm.ts";
import type { Matrix } from "./matrix.ts";
import { doublesFrom } from "./pooled.ts";
import { indices } from "./statistics.ts";

function allocate({ rows, columns }: Matrix, mostLabels: number) {
  return kernel.instantiate(
    {
      labels: [Int32Array, rows],
      weights: [Float64Array, rows],
      products: [Float64Array, rows],
      squares: [Float64Array, rows],
      centre: [Float64Array, columns],
      axis: [Float64Array, columns],
      sums: [Float64Array, mostLabels * columns],
      data: [Float32Array, rows * columns],
    },
    { isDirty: true },
  );
}

/** A copy of a matrix in the kernel's memory. Results have arrays of their own. */
export class Rows implements Disposable {
  readonly rows: number;
  readonly columns: number;
  readonly #kernel: ReturnType<typeof allocate>;

  constructor(source: Matrix, mostLabels = 1) {
    this.rows = source.rows;
    this.columns = source.columns;
    this.#kernel = allocate(source, mostLabels);
    this.#kernel.arrays.data.set(source.data);
  }

  [Symbol.dispose](): void {
    this.#kernel.release();
  }

  /** For each of `count` labels, the weighted sum of its rows, or of their squares. */
  sumByLabel(labels: Int32Array, count: number, weights?: Float64Array, squared = false): Float64Array[] {
    const [{ call, arrays }, { rows, columns }] = [this.#kernel, this];
    const { sums } = arrays;
    arrays.labels.set(labels.subarray(0, rows));
    if (weights) arrays.weights.set(weights.subarray(0, rows));
    else arrays.weights.fill(1);
    sums.fill(0, 0, count * columns);
    call.sumByLabel(rows, columns, squared);
    return indices(count).map((label) => doublesFrom(sums.subarray(label * columns, (label + 1) * columns)));
  }

  /** The weighted sum of all rows. */
  sum(weights?: Float64Array): Float64Array {
    return this.sumByLabel(this.#kernel.arrays.labels.fill(0), 1, weights)[0];
  }

  /** For each row less `centre`: its product with `axis`, and its squared length. */
  measure(centre: Float64Array, axis = centre): { products: Float64Array; squares: Float64Array } {
    const { call, arrays } = this.#kernel;
    arrays.centre.set(centre);
    arrays.axis.set(axis);
    call.measure(this.rows, this.columns);
    return { products: doublesFrom(arrays.products), squares: doublesFrom(arrays.squares) };
  }
}

/** Position by position: how many of the rows have a value that is not NaN, and some quantiles of those. */
export function columnQuantiles(
  rows: readonly ArrayLike<number>[],
  shares: readonly number[],
): { counts: Float64Array; quantiles: Float64Array[] } {
  const { length } = rows[0];
  const columns = length + (length % 2);
  const { call, arrays, release } = sorter.instantiate({
    counts: [Float64Array, columns],
    quantiles: [Float64Array, columns],
    table: [Float64Array, rows.length * columns],
  });
  for (let row = 0; row < rows.length; row++) arrays.table.set(rows[row], row * columns);
  call.sortKnown(rows.length, columns);
  const quantiles = shares.map((share) => {
    call.takeQuantiles(columns, share);
    return doublesFrom(arrays.quantiles.subarray(0, length));
  });
  const found = { counts: doublesFrom(arrays.counts.subarray(0, length)), quantiles };
  release();
  return found;
}
