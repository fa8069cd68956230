import FFT from "fft.js";
import { nextPowerOfTwo } from "../math/fourier.ts";
import type { Run } from "./gaps.ts";

/** A series as `toUnit` leaves it, with the stretches in which it has values. */
export interface UnitSeries {
  readonly unit: Float64Array;
  readonly runs: readonly Run[];
}

/** Pearson's correlation of `a` with `b` so many steps later, from -maxLag to maxLag. Valid until the next call. */
export type Correlogram = (a: UnitSeries, b: UnitSeries, minPoints: number) => Float64Array;

/** Below this share of a series' variance, what is left at a lag is the transform's rounding. */
const NO_VARIANCE = 1e-11;

/** A lag with fewer than `minPoints` steps in common, or a flat side, gives NaN. */
export function correlogram(length: number, maxLag: number): Correlogram {
  const size = nextPowerOfTwo(length + maxLag);
  const fft = new FFT(size);
  const [signal, spectrum] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  const [sumsA, sumsB] = [new RunningSums(length), new RunningSums(length)];
  const out = new Float64Array(2 * maxLag + 1);

  // With `a` reversed as the real part and `b` as the imaginary one, the imaginary part of the signal convolved with
  // itself is twice the sum of products at each lag: two transforms in place of three.
  function convolve(a: Float64Array, b: Float64Array): void {
    signal.fill(0);
    for (let i = 0; i < length; i++) {
      signal[2 * (-i & (size - 1))] = a[i];
      signal[2 * i + 1] = b[i];
    }
    fft.transform(spectrum, signal);
    for (let i = 0; i < spectrum.length; i += 2) {
      const real = spectrum[i];
      spectrum[i] = real * real - spectrum[i + 1] * spectrum[i + 1];
      spectrum[i + 1] *= 2 * real;
    }
    fft.inverseTransform(signal, spectrum);
  }

  return (a, b, minPoints) => {
    convolve(a.unit, b.unit);
    sumsA.fill(a);
    sumsB.fill(b);
    for (let lag = -maxLag; lag <= maxLag; lag++) {
      const [x, y] = [sumsA.over(b.runs, -lag), sumsB.over(a.runs, lag)];
      const covariance = signal[2 * (lag & (size - 1)) + 1] / 2 - (x.total * y.total) / x.count;
      const usable = x.count >= minPoints && Math.min(x.spread, y.spread) > NO_VARIANCE;
      out[lag + maxLag] = usable ? covariance / Math.sqrt(x.spread * y.spread) : Number.NaN;
    }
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

/** A series' count, sum and sum of squares up to each step. */
class RunningSums {
  readonly #counts: Int32Array;
  readonly #totals: Float64Array;
  readonly #squares: Float64Array;

  constructor(length: number) {
    this.#counts = new Int32Array(length + 1);
    this.#totals = new Float64Array(length + 1);
    this.#squares = new Float64Array(length + 1);
  }

  fill({ unit, runs }: UnitSeries): void {
    const counts = this.#counts.fill(0);
    const [totals, squares] = [this.#totals, this.#squares];
    for (const [from, to] of runs) counts.fill(1, from + 1, to + 1);
    for (let i = 0; i < unit.length; i++) {
      counts[i + 1] += counts[i];
      totals[i + 1] = totals[i] + unit[i];
      squares[i + 1] = squares[i] + unit[i] * unit[i];
    }
  }

  /** Over the runs, moved by `shift` steps. `spread` is the sum of squared deviations. */
  over(runs: readonly Run[], shift: number): { count: number; total: number; spread: number } {
    const length = this.#counts.length - 1;
    let count = 0;
    let total = 0;
    let squares = 0;
    for (const run of runs) {
      const from = Math.min(length, Math.max(0, run[0] + shift));
      const to = Math.min(length, Math.max(0, run[1] + shift));
      count += this.#counts[to] - this.#counts[from];
      total += this.#totals[to] - this.#totals[from];
      squares += this.#squares[to] - this.#squares[from];
    }
    return { count, total, spread: squares - (total * total) / count };
  }
}
