import { type Matrix, rowOf } from "../math/matrix.ts";
import { Kernel } from "../math/wasm.ts";
import binary from "./kernel/distance.wasm.ts";

interface Functions {
  bind(points: number, norms: number, stride: number, tile: number): void;
  bindBounds(labels: number, upper: number, lower: number, panels: number, panelCount: number): void;
  measureNorms(count: number, origin: number): void;
  measurePanel(count: number, panel: number, out: number): void;
  measureOwn(count: number, centroids: number, labels: number, out: number): void;
  potentials(count: number, measured: number, nearest: number, weights: number, out: number): void;
  loosen(first: number, end: number, centroids: number, moves: number, panelMoves: number): void;
  relabel(first: number, end: number, queue: number): void;
  tally(first: number, end: number, counted: number, weights: number, sums: number, totals: number): number;
}

/** How many centroids the kernel measures at once. */
export const PANEL = 8;
/** Points are taken in blocks of about this many floats, which stay in cache from one step of a pass to the next. */
const BLOCK_FLOATS = 1 << 15;

const kernel = new Kernel<Functions>(binary);

function allocate(rows: number, stride: number, maxK: number) {
  const panels = Math.ceil(maxK / PANEL);
  return kernel.instantiate({
    points: [Float32Array, rows * stride],
    norms: [Float32Array, rows],
    weights: [Float64Array, rows],
    labels: [Int32Array, rows],
    counted: [Int32Array, rows],
    upper: [Float32Array, rows],
    lower: [Float32Array, rows * panels],
    nearest: [Float32Array, rows],
    measured: [Float32Array, (rows + 3) * PANEL],
    queue: [Int32Array, BLOCK_FLOATS],
    tile: [Float32Array, 4 * PANEL],
    potentials: [Float64Array, PANEL],
    origin: [Float32Array, stride],
    centroids: [Float32Array, maxK * stride],
    panels: [Float32Array, panels * PANEL * (stride + 1)],
    moves: [Float32Array, maxK],
    panelMoves: [Float32Array, panels],
    sums: [Float64Array, maxK * stride],
    totals: [Float64Array, maxK],
  });
}

/** Weighted points in the kernel's memory, and the steps of k-means over them. Results are views, valid until the next step. */
export class Space {
  readonly points: Matrix;
  readonly #stride: number;
  readonly #kernel: ReturnType<typeof allocate>;
  #k = 0;

  constructor(points: Matrix, maxK: number, weights?: ArrayLike<number>) {
    this.points = points;
    this.#stride = Math.ceil(points.columns / 4) * 4;
    this.#kernel = allocate(points.rows, this.#stride, maxK);
    const { call, arrays } = this.#kernel;
    this.#copyRows(points, arrays.points);
    if (weights) arrays.weights.set(weights);
    else arrays.weights.fill(1);
    call.bind(arrays.points.byteOffset, arrays.norms.byteOffset, this.#stride, arrays.tile.byteOffset);
    call.measureNorms(points.rows, arrays.origin.byteOffset);
  }

  get labels(): Int32Array {
    return this.#kernel.arrays.labels;
  }

  get weights(): Float64Array {
    return this.#kernel.arrays.weights;
  }

  /** Each point's squared length. */
  get norms(): Float32Array {
    return this.#kernel.arrays.norms;
  }

  /** The weight of each cluster's members. */
  get totals(): Float64Array {
    return this.#kernel.arrays.totals.subarray(0, this.#k);
  }

  /** The weighted sum of a cluster's members. */
  sumOf(cluster: number): Float64Array {
    return this.#kernel.arrays.sums.subarray(cluster * this.#stride, cluster * this.#stride + this.points.columns);
  }

  /** Labels every point with its nearest centroid, the first on a tie, and sums the clusters. */
  assign(centroids: Matrix): void {
    const { call, arrays } = this.#kernel;
    const { labels, upper, lower, panels } = arrays;
    this.#k = centroids.rows;
    call.bindBounds(
      labels.byteOffset,
      upper.byteOffset,
      lower.byteOffset,
      panels.byteOffset,
      Math.ceil(this.#k / PANEL),
    );
    for (const array of [labels, lower, arrays.sums, arrays.totals]) array.fill(0);
    upper.fill(Number.POSITIVE_INFINITY);
    arrays.counted.fill(-1);
    this.#pass(centroids, false);
  }

  /** Like `assign`, for centroids that have moved since it: most points need no measuring. Returns how many changed. */
  reassign(centroids: Matrix): number {
    const { moves, panelMoves, centroids: former } = this.#kernel.arrays;
    panelMoves.fill(0);
    for (let cluster = 0; cluster < this.#k; cluster++) {
      let squares = 0;
      for (let i = 0; i < centroids.columns; i++) {
        const step = centroids.data[cluster * centroids.columns + i] - former[cluster * this.#stride + i];
        squares += step * step;
      }
      moves[cluster] = Math.sqrt(squares);
      panelMoves[cluster >> 3] = Math.max(panelMoves[cluster >> 3], moves[cluster]);
    }
    return this.#pass(centroids, true);
  }

  /** Each point's squared distance from the centroid it was last assigned to. */
  costs(): Float32Array {
    const { call, arrays } = this.#kernel;
    call.measureOwn(this.points.rows, arrays.centroids.byteOffset, arrays.labels.byteOffset, arrays.nearest.byteOffset);
    return arrays.nearest;
  }

  /** Squared distances to at most PANEL others, PANEL to a point. Ends any run of `reassign`. */
  measure(others: Matrix): Float32Array {
    const { call, arrays } = this.#kernel;
    this.#loadPanels(others);
    call.measurePanel(this.points.rows, arrays.panels.byteOffset, arrays.measured.byteOffset);
    return arrays.measured;
  }

  /** For each of the others last measured, the total cost if points at `nearest` could go to it instead. */
  potentials(nearest: Float32Array): Float64Array {
    const { call, arrays } = this.#kernel;
    const { measured, weights, potentials } = arrays;
    arrays.nearest.set(nearest);
    call.potentials(
      this.points.rows,
      measured.byteOffset,
      arrays.nearest.byteOffset,
      weights.byteOffset,
      potentials.byteOffset,
    );
    return potentials;
  }

  #pass(centroids: Matrix, bounded: boolean): number {
    const { call, arrays } = this.#kernel;
    const { counted, weights, sums, totals, moves, panelMoves, queue } = arrays;
    this.#copyRows(centroids, arrays.centroids);
    this.#loadPanels(centroids);
    const block = Math.max(64, Math.floor(BLOCK_FLOATS / this.#stride));
    let changed = 0;
    for (let first = 0; first < this.points.rows; first += block) {
      const end = Math.min(this.points.rows, first + block);
      if (bounded) call.loosen(first, end, arrays.centroids.byteOffset, moves.byteOffset, panelMoves.byteOffset);
      call.relabel(first, end, queue.byteOffset);
      changed += call.tally(first, end, counted.byteOffset, weights.byteOffset, sums.byteOffset, totals.byteOffset);
    }
    return changed;
  }

  #copyRows(source: Matrix, target: Float32Array): void {
    if (source.columns === this.#stride) target.set(source.data);
    else for (let row = 0; row < source.rows; row++) target.set(rowOf(source, row), row * this.#stride);
  }

  #loadPanels({ rows, columns, data }: Matrix): void {
    const { panels } = this.#kernel.arrays;
    for (let row = 0; row < Math.ceil(rows / PANEL) * PANEL; row++) {
      const at = (row >> 3) * PANEL * (this.#stride + 1) + (row % PANEL);
      // Lanes with no centroid are infinitely far from everything.
      let norm = row < rows ? 0 : Number.POSITIVE_INFINITY;
      for (let i = 0; i < columns; i++) {
        const value = row < rows ? data[row * columns + i] : 0;
        panels[at + (i + 1) * PANEL] = value;
        norm += value * value;
      }
      panels[at] = norm;
    }
  }
}
