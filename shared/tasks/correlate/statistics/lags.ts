import FFT from "fft.js";
import { nextPowerOfTwo } from "../../../math/fourier.ts";
import type { Run } from "./gaps.ts";
import type { PairSpace, Side } from "./pair-space.ts";

/**
 * Pearson's correlation of `a` with `b` so many steps later, from -maxLag to maxLag; valid until the next call. A lag
 * with fewer than `minPoints` steps in common, or a flat side, gives NaN.
 */
export type Correlogram = (minPoints: number) => Float64Array;

/** Below this share of a series' variance, what is left at a lag is rounding. */
const NO_VARIANCE = 1e-11;
/** Up to here, summing each lag in the kernel is quicker than the transforms. */
const MOST_SUMMED = 100;

export function correlogram(space: PairSpace): Correlogram {
  const { a, b, length, maxLag } = space;
  const productsByLag =
    maxLag > MOST_SUMMED ? fourierProducts(space) : () => space.products(a, b, [0, length], -maxLag, maxLag);
  const out = new Float64Array(2 * maxLag + 1);

  return (minPoints) => {
    const { points, means, spreads } = space.pearson("values");
    const products = productsByLag();
    for (const way of [1, -1]) {
      const [x, y] = [0, 1].map((side) => new Overlap(points, means[side], spreads[side]));
      for (let distance = 0; distance <= maxLag; distance++) {
        const at = maxLag + way * distance;
        const covariance = products[at] - (x.total * y.total) / x.count;
        const usable = x.count >= minPoints && Math.min(x.spread, y.spread) > NO_VARIANCE;
        out[at] = usable ? covariance / Math.sqrt(x.spread * y.spread) : Number.NaN;
        x.slide(a, b.runs, -way * distance, -way);
        y.slide(b, a.runs, way * distance, way);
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
class Overlap {
  count: number;
  total: number;
  #squares: number;

  constructor(count: number, mean: number, spread: number) {
    this.count = count;
    this.total = count * mean;
    this.#squares = spread + count * mean * mean;
  }

  /** The sum of squared deviations. */
  get spread(): number {
    return this.#squares - (this.total * this.total) / this.count;
  }

  /** Moves the other's runs, which are already `shift` steps along, one more step forwards (1) or back (-1). */
  slide({ values }: Side, runs: readonly Run[], shift: number, way: number): void {
    const edge = shift + Math.min(0, way);
    for (const run of runs) {
      this.#add(values, run[1] + edge, way);
      this.#add(values, run[0] + edge, -way);
    }
  }

  #add(values: Float64Array, step: number, sign: number): void {
    if (step < 0 || step >= values.length || Number.isNaN(values[step])) return;
    this.count += sign;
    this.total += sign * values[step];
    this.#squares += sign * values[step] * values[step];
  }
}
