import FFT from "fft.js";
import { nextPowerOfTwo } from "../../../math/fourier.ts";
import type { Run } from "./gaps.ts";
import type { Correlation, PairSpace } from "./pair-space.ts";

/** Below this share of a series' variance, what is left at a lag is rounding. */
const NO_VARIANCE = 1e-11;
/** Up to here, summing each lag in the kernel is quicker than the transforms. */
const MOST_SUMMED = 100;

/**
 * Pearson's correlation of `a` with `b` so many steps later, from -maxLag to maxLag, given that at lag 0; valid until the
 * next call. A lag with fewer than `minOverlap` or half the steps in common, or with a flat side, gives NaN.
 */
export function correlogram(space: PairSpace, minOverlap: number): (unshifted: Correlation) => Float64Array {
  const { a, b, length, maxLag } = space;
  const productsByLag =
    maxLag > MOST_SUMMED ? fourierProducts(space) : () => space.products(a, b, [0, length], -maxLag, maxLag);
  const out = new Float64Array(2 * maxLag + 1);

  return ({ points, means, spreads }) => {
    const products = productsByLag();
    for (const way of [1, -1]) {
      const [x, y] = means.map((mean, i) => ({
        count: points,
        total: points * mean,
        squares: spreads[i] + points * mean * mean,
      }));
      for (let distance = 0; distance <= maxLag; distance++) {
        const at = maxLag + way * distance;
        const covariance = products[at] - (x.total * y.total) / x.count;
        const usable = x.count >= Math.max(minOverlap, points / 2) && Math.min(spreadOf(x), spreadOf(y)) > NO_VARIANCE;
        out[at] = usable ? covariance / Math.sqrt(spreadOf(x) * spreadOf(y)) : Number.NaN;
        slide(x, a.values, b.runs, -way * distance, -way);
        slide(y, b.values, a.runs, way * distance, way);
      }
    }
    return out;
  };
}

/**
 * With `a` reversed as the real part and `b` as the imaginary one, the imaginary part of the signal convolved with
 * itself is twice the sum of products at each lag: two transforms in place of three.
 */
function fourierProducts({ a, b, length, maxLag }: PairSpace): () => Float64Array {
  const size = nextPowerOfTwo(length + maxLag);
  const fft = new FFT(size);
  const [signal, spectrum] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  const out = new Float64Array(2 * maxLag + 1);
  return () => {
    signal.fill(0);
    for (let i = 0; i < length; i++) {
      signal[2 * (-i & (size - 1))] = a.zeroed[i];
      signal[2 * i + 1] = b.zeroed[i];
    }
    fft.transform(spectrum, signal);
    for (let i = 0; i < spectrum.length; i += 2) {
      const real = spectrum[i];
      spectrum[i] = real * real - spectrum[i + 1] * spectrum[i + 1];
      spectrum[i + 1] *= 2 * real;
    }
    fft.inverseTransform(signal, spectrum);
    for (let lag = -maxLag; lag <= maxLag; lag++) out[lag + maxLag] = signal[2 * (lag & (size - 1)) + 1] / 2;
    return out;
  };
}

/** Of lags that tie, the one nearest to 0. */
export function bestLag(correlations: Float64Array): number {
  const maxLag = (correlations.length - 1) / 2;
  let [best, strongest] = [0, 0];
  for (let distance = 0; distance <= maxLag; distance++) {
    for (const lag of [distance, 0 - distance]) {
      const strength = Math.abs(correlations[maxLag + lag]);
      if (strength > strongest + 1e-10) [best, strongest] = [lag, strength];
    }
  }
  return best;
}

/** One series' sums over the steps that it shares with another. From lag to lag, only the ends of runs change them. */
type Overlap = Record<"count" | "total" | "squares", number>;

const spreadOf = ({ count, total, squares }: Overlap): number => squares - (total * total) / count;

/** Moves the other's runs, which are already `shift` steps along, one more step forwards (1) or back (-1). */
function slide(sums: Overlap, values: Float64Array, runs: readonly Run[], shift: number, way: number): void {
  for (const run of runs) {
    for (let end = 1, sign = way; end >= 0; end--, sign = -way) {
      const step = run[end] + shift + Math.min(0, way);
      if (step < 0 || step >= values.length || Number.isNaN(values[step])) continue;
      sums.count += sign;
      sums.total += sign * values[step];
      sums.squares += sign * values[step] * values[step];
    }
  }
}
