import { indices } from "./statistics.ts";

export interface Eigenpair {
  readonly value: number;
  /** Of length 1. */
  readonly vector: Float64Array;
}

const MAX_SWEEPS = 30;
/** As a share of the trace. The matrices come from float32 sums, so smaller entries are rounding. */
const NEGLIGIBLE = 1e-10;

/** Decomposes a small covariance matrix by Jacobi's rotations. The largest eigenvalue comes first. */
export function eigenpairs(covariance: ArrayLike<number>, size: number): Eigenpair[] {
  const a = Float64Array.from(covariance);
  const vectors = a.map((_, i) => Number(i % (size + 1) === 0));
  const tiny = NEGLIGIBLE * indices(size).reduce((trace, i) => trace + a[i * (size + 1)], 0);
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 1; p < size; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(a[p * size + q]) <= tiny) continue;
        const angle = Math.atan((2 * a[p * size + q]) / (a[p * size + p] - a[q * size + q])) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        rotate(a, p * size, q * size, 1, size, cos, sin);
        rotate(a, p, q, size, size, cos, sin);
        rotate(vectors, p * size, q * size, 1, size, cos, sin);
        rotated = true;
      }
    }
  }
  return indices(size)
    .map((i) => ({ value: a[i * (size + 1)], vector: vectors.subarray(i * size, (i + 1) * size) }))
    .sort((x, y) => y.value - x.value);
}

/** Turns the two rows or columns that start at `p` and `q`. */
function rotate(data: Float64Array, p: number, q: number, step: number, size: number, cos: number, sin: number): void {
  for (let at = 0; at < size * step; at += step) {
    const x = data[p + at];
    const y = data[q + at];
    data[p + at] = cos * x + sin * y;
    data[q + at] = cos * y - sin * x;
  }
}
