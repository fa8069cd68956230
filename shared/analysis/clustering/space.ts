import { type Matrix, pickRows, rowOf } from "../../math/matrix.ts";
import { kernel } from "./kernel/distance.wasm.ts";

/** How many centroids the kernel measures at once. */
export const PANEL = 8;
/** Points are taken in blocks of about this many floats, which stay in cache from one step of a pass to the next. */
const BLOCK_FLOATS = 1 << 15;

const strideOf = ({ columns }: Matrix): number => Math.ceil(columns / 4) * 4;

function copyRows(source: Matrix, target: Float32Array): void {
  const stride = strideOf(source);
  if (source.columns === stride) target.set(source.data);
  else for (let row = 0; row < source.rows; row++) target.set(rowOf(source, row), row * stride);
}

/** All Euclidean distances, as a square matrix. */
export function pairwiseDistances(points: Matrix): Matrix {
  const [{ rows }, stride] = [points, strideOf(points)];
  const { call, arrays, release } = kernel.instantiate({
    points: [Float32Array, rows * stride],
    distances: [Float32Array, rows * rows],
  });
  copyRows(points, arrays.points);
  call.bind(arrays.points.byteOffset, 0, stride, 0);
  call.measurePairs(rows, arrays.distances.byteOffset);
  const data = arrays.distances.slice();
  release();
  return { rows, columns: rows, data };
}

function allocate(rows: number, stride: number, maxK: number) {
  const panels = Math.ceil(maxK / PANEL);
  return kernel.instantiate({
    points: [Float32Array, rows * stride],
    coarse: [Uint8Array, 2 * rows * stride],
    units: [Float32Array, rows],
    norms: [Float32Array, rows],
    weights: [Float64Array, rows],
    labels: [Int32Array, rows],
    counted: [Int32Array, rows],
    upper: [Float32Array, rows],
    lower: [Float32Array, (rows + 3) * panels],
    nearest: [Float32Array, rows],
    cumulative: [Float64Array, rows],
    measured: [Float32Array, (rows + 3) * PANEL],
    active: [Int32Array, Math.min(rows, BLOCK_FLOATS)],
    queue: [Int32Array, Math.min(rows, BLOCK_FLOATS)],
    tile: [Float32Array, 4 * PANEL],
    potentials: [Float64Array, PANEL],
    origin: [Float32Array, stride],
    centroids: [Float32Array, panels * PANEL * stride],
    coarsePanels: [Uint8Array, 2 * panels * PANEL * (stride + 4)],
    moves: [Float32Array, maxK],
    panelMoves: [Float32Array, panels],
    sums: [Float64Array, maxK * stride],
    totals: [Float64Array, maxK],
  });
}

/** Weighted points in the kernel's memory, and the steps of k-means over them. Results are views, valid until the next step. */
export class Space implements Disposable {
  readonly points: Matrix;
  readonly #stride: number;
  readonly #kernel: ReturnType<typeof allocate>;
  #k = 0;

  constructor(points: Matrix, maxK: number, weights?: ArrayLike<number>) {
    this.points = points;
    this.#stride = strideOf(points);
    this.#kernel = allocate(points.rows, this.#stride, maxK);
    const { call, arrays } = this.#kernel;
    copyRows(points, arrays.points);
    if (weights) arrays.weights.set(weights);
    else arrays.weights.fill(1);
    call.bind(arrays.points.byteOffset, arrays.norms.byteOffset, this.#stride, arrays.tile.byteOffset);
    call.measureNorms(points.rows, arrays.origin.byteOffset);
    const { coarse, units, labels, upper, lower } = arrays;
    call.bindBounds(coarse.byteOffset, units.byteOffset, labels.byteOffset, upper.byteOffset, lower.byteOffset);
    call.coarsenPoints(points.rows);
  }

  [Symbol.dispose](): void {
    this.#kernel.release();
  }

  get labels(): Int32Array {
    return this.#kernel.arrays.labels;
  }

  get weights(): Float64Array {
    return this.#kernel.arrays.weights;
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
    const { counted, weights, sums, totals } = arrays;
    this.#k = centroids.rows;
    sums.fill(0);
    totals.fill(0);
    this.#bindCentroids(centroids);
    call.labelAll(this.points.rows, counted.byteOffset, weights.byteOffset, sums.byteOffset, totals.byteOffset);
  }

  /** Like `assign`, for centroids that have moved since it: most points need no measuring. Returns how many changed. */
  reassign(centroids: Matrix): number {
    const { call, arrays } = this.#kernel;
    const { counted, weights, sums, totals, moves, panelMoves, active, queue, centroids: former } = arrays;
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
    this.#bindCentroids(centroids);
    const block = Math.max(64, Math.floor(BLOCK_FLOATS / this.#stride));
    let changed = 0;
    for (let first = 0; first < this.points.rows; first += block) {
      const end = Math.min(this.points.rows, first + block);
      const count = call.loosen(first, end, active.byteOffset, moves.byteOffset, panelMoves.byteOffset);
      call.relabel(active.byteOffset, count, queue.byteOffset);
      changed += call.tally(
        active.byteOffset,
        count,
        counted.byteOffset,
        weights.byteOffset,
        sums.byteOffset,
        totals.byteOffset,
      );
    }
    return changed;
  }

  /** Each point's squared distance from the centroid it was last assigned to. */
  costs(): Float32Array {
    const { call, arrays } = this.#kernel;
    call.measureOwn(this.points.rows, arrays.nearest.byteOffset);
    return arrays.nearest;
  }

  /** Starts a choice of seeds, in which `costs` must not be called. Returns the running sum of the weights. */
  clearSeeds(): Float64Array {
    const { nearest, weights, cumulative } = this.#kernel.arrays;
    nearest.fill(Number.POSITIVE_INFINITY);
    for (let i = 0; i < weights.length; i++) cumulative[i] = weights[i] + (i > 0 ? cumulative[i - 1] : 0);
    return cumulative;
  }

  /**
   * Adds to the seeds whichever of at most PANEL points lowers the cost most, and returns it. The running sum from
   * `clearSeeds` becomes that of the points' weighted costs.
   */
  addBestSeed(candidates: readonly number[]): number {
    const { call, arrays } = this.#kernel;
    const { measured, nearest, weights, potentials, cumulative } = arrays;
    const { rows } = this.points;
    this.#bindCentroids(pickRows(this.points, candidates));
    call.estimatePanel(rows, measured.byteOffset);
    call.potentials(rows, measured.byteOffset, nearest.byteOffset, weights.byteOffset, potentials.byteOffset);
    const best = potentials.indexOf(Math.min(...potentials));
    nearest[candidates[best]] = 0;
    call.adopt(rows, measured.byteOffset + 4 * best, nearest.byteOffset, weights.byteOffset, cumulative.byteOffset);
    return candidates[best];
  }

  #bindCentroids(centroids: Matrix): void {
    const { call, arrays } = this.#kernel;
    copyRows(centroids, arrays.centroids);
    call.bindCentroids(
      arrays.centroids.byteOffset,
      centroids.rows,
      arrays.coarsePanels.byteOffset,
      arrays.origin.byteOffset,
    );
  }
}
