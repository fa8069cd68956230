import { type Matrix, pickRows, rowOf } from "../../math/matrix.ts";
import type { Random } from "../../math/random.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import { kernel } from "./kernel/distance.wasm.ts";

/** How many centroids the kernel measures at once. */
const PANEL = 8;

const strideOf = ({ columns }: Matrix): number => Math.ceil(columns / 4) * 4;

function copyRows(source: Matrix, target: Float32Array): void {
  const stride = strideOf(source);
  if (source.columns === stride) target.set(source.data);
  else for (let row = 0; row < source.rows; row++) target.set(rowOf(source, row), row * stride);
}

/** A kernel that holds the points. `distance.as.ts` says what each array is for. */
function kernelWith(points: Matrix, maxK: number, pairs = 0) {
  const [{ rows }, stride, panels] = [points, strideOf(points), Math.ceil(maxK / PANEL)];
  const instance = kernel.instantiate({
    points: [Float32Array, rows * stride],
    coarse: [Uint8Array, 2 * rows * stride],
    units: [Float32Array, rows],
    norms: [Float32Array, rows],
    weights: [Float64Array, rows],
    labels: [Int32Array, rows],
    counted: [Int32Array, rows],
    upper: [Float32Array, rows],
    lower: [Float32Array, (rows + 3) * panels],
    costs: [Float32Array, rows],
    cumulative: [Float64Array, rows],
    measured: [Float32Array, (rows + 3) * PANEL],
    active: [Int32Array, rows],
    queue: [Int32Array, rows + 3],
    tile: [Float32Array, 4 * PANEL],
    potentials: [Float64Array, PANEL],
    origin: [Float32Array, stride],
    centroids: [Float32Array, panels * PANEL * stride],
    former: [Float32Array, panels * PANEL * stride],
    panels: [Uint8Array, 2 * panels * PANEL * (stride + 4)],
    moves: [Float32Array, maxK],
    panelMoves: [Float32Array, panels],
    sums: [Float64Array, maxK * stride],
    totals: [Float64Array, maxK],
    pairs: [Float32Array, pairs],
  });
  copyRows(points, instance.arrays.points);
  instance.call.takePoints(rows, stride);
  return instance;
}

/** All Euclidean distances, as a square matrix. */
export function pairwiseDistances(points: Matrix): Matrix {
  const { rows } = points;
  const { call, arrays, release } = kernelWith(points, 0, rows * rows);
  call.measurePairs();
  const data = arrays.pairs.slice();
  release();
  return { rows, columns: rows, data };
}

/** Weighted points in the kernel's memory, and the steps of k-means over them. Results are views, valid until the next step. */
export class Space implements Disposable {
  readonly points: Matrix;
  readonly labels: Int32Array;
  readonly weights: Float64Array;
  /** The weight of each cluster's members. */
  totals: Float64Array = new Float64Array(0);
  readonly #kernel: ReturnType<typeof kernelWith>;

  constructor(points: Matrix, maxK: number, weights?: ArrayLike<number>) {
    this.points = points;
    this.#kernel = kernelWith(points, maxK);
    this.labels = this.#kernel.arrays.labels;
    this.weights = this.#kernel.arrays.weights.fill(1);
    if (weights) this.weights.set(weights);
  }

  [Symbol.dispose](): void {
    this.#kernel.release();
  }

  /** The weighted sum of a cluster's members. */
  sumOf(cluster: number): Float64Array {
    const start = cluster * strideOf(this.points);
    return this.#kernel.arrays.sums.subarray(start, start + this.points.columns);
  }

  /** Labels every point with its nearest centroid, the first on a tie, and sums the clusters. */
  assign(centroids: Matrix): void {
    const { call, arrays } = this.#kernel;
    copyRows(centroids, arrays.centroids);
    call.assign(centroids.rows);
    this.totals = arrays.totals.subarray(0, centroids.rows);
  }

  /** Like `assign`, for centroids that have moved since it: most points need no measuring. Returns how many changed. */
  reassign(centroids: Matrix): number {
    copyRows(centroids, this.#kernel.arrays.centroids);
    return this.#kernel.call.reassign();
  }

  /** Each point's squared distance from the centroid it was last assigned to. */
  costs(): Float32Array {
    this.#kernel.call.measureCosts();
    return this.#kernel.arrays.costs;
  }

  /** Greedy k-means++ (Arthur and Vassilvitskii). A step tries a whole panel of candidates, which costs the same as one. */
  greedySeeds(k: number, random: Random): Matrix {
    const { call, arrays } = this.#kernel;
    const { costs, weights, cumulative, potentials } = arrays;
    costs.fill(Number.POSITIVE_INFINITY);
    for (let i = 0; i < weights.length; i++) cumulative[i] = weights[i] + (i > 0 ? cumulative[i - 1] : 0);
    const draw = (): number => firstAtLeast(cumulative, random() * cumulative[cumulative.length - 1]);
    const seeds = indices(k).map((step) => {
      const candidates = indices(step === 0 ? 1 : PANEL).map(draw);
      copyRows(pickRows(this.points, candidates), arrays.centroids);
      call.tryCandidates(candidates.length);
      const best = potentials.indexOf(Math.min(...potentials));
      costs[candidates[best]] = 0;
      call.adopt(best);
      return candidates[best];
    });
    return pickRows(this.points, seeds);
  }
}
