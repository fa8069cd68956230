import FFT from "fft.js";
import { nextPowerOfTwo } from "../../math/fourier.ts";
import { dot, type Matrix, rowOf } from "../../math/matrix.ts";
import { indices } from "../../math/statistics.ts";
import { type DistanceIndex, indexOfLeast } from "./distance.ts";

// The shape-based distance (Paparrizos and Gravano): 1 less the best normalised cross-correlation over all shifts.
// The tracks of a combined series shift together.

/** The first half of each zero-padded track's transform, of the vector scaled to length 1; null if it is all zeros. */
export type Spectrum = readonly Float64Array[] | null;

export interface Matches {
  readonly distances: Float64Array;
  /** Point t + shift of the vector lies best on point t of the other. */
  readonly shifts: Int32Array;
}

export class Correlator {
  readonly #length: number;
  readonly #size: number;
  readonly #fft: FFT;
  readonly #input: Float64Array;
  readonly #output: Float64Array;

  /** `length` is that of one track. */
  constructor(length: number) {
    this.#length = length;
    this.#size = nextPowerOfTwo(2 * length - 1);
    this.#fft = new FFT(this.#size);
    this.#input = new Float64Array(2 * this.#size);
    this.#output = new Float64Array(2 * this.#size);
  }

  spectrumOf(vector: Float32Array): Spectrum {
    const [length, norm] = [this.#length, Math.sqrt(dot(vector, vector))];
    if (norm === 0) return null;
    return indices(vector.length / length).map((track) => {
      this.#input.fill(0);
      for (let i = 0; i < length; i++) this.#input[2 * i] = vector[track * length + i] / norm;
      this.#fft.transform(this.#output, this.#input);
      return this.#output.slice(0, this.#size + 2);
    });
  }

  match(own: Spectrum, others: readonly Spectrum[]): Matches {
    // A flat series is like another flat one, and uncorrelated with everything else.
    const distances = Float64Array.from(others, (other) => Number(own !== null || other !== null));
    const shifts = new Int32Array(others.length);
    if (own === null) return { distances, shifts };
    // Correlations are real, so one complex transform yields two.
    for (let first = 0; first < others.length; first += 2) {
      this.#input.fill(0);
      this.#addProduct(own, others[first], 1, 0);
      this.#addProduct(own, others[first + 1], 0, 1);
      this.#fft.inverseTransform(this.#output, this.#input);
      for (let part = 0; part < 2; part++) {
        if (!others[first + part]) continue;
        const shift = this.#bestShift(part);
        distances[first + part] = Math.max(0, 1 - this.#output[2 * (shift & (this.#size - 1)) + part]);
        shifts[first + part] = shift;
      }
    }
    return { distances, shifts };
  }

  /** Adds the cross-spectrum, times the complex number (re, im), to the input. */
  #addProduct(own: readonly Float64Array[], other: Spectrum | undefined, re: number, im: number): void {
    const input = this.#input;
    const size = this.#size;
    for (let track = 0; other && track < own.length; track++) {
      const a = own[track];
      const b = other[track];
      for (let at = 0; at <= size; at += 2) {
        const real = a[at] * b[at] + a[at + 1] * b[at + 1];
        const imaginary = a[at + 1] * b[at] - a[at] * b[at + 1];
        input[at] += real * re - imaginary * im;
        input[at + 1] += real * im + imaginary * re;
        if (at === 0 || at === size) continue;
        input[2 * size - at] += real * re + imaginary * im;
        input[2 * size - at + 1] += real * im - imaginary * re;
      }
    }
  }

  #bestShift(part: number): number {
    const output = this.#output;
    const wrap = this.#size - 1;
    let best = 0;
    let highest = output[part];
    for (let shift = 1 - this.#length; shift < this.#length; shift++) {
      const correlation = output[2 * (shift & wrap) + part];
      if (correlation <= highest) continue;
      highest = correlation;
      best = shift;
    }
    return best;
  }
}

export function shapeIndex(tracks: number, others: Matrix): DistanceIndex {
  const correlator = new Correlator(others.columns / tracks);
  const spectra = indices(others.rows).map((row) => correlator.spectrumOf(rowOf(others, row)));
  const distances = (vector: Float32Array, count = others.rows): Float64Array =>
    correlator.match(correlator.spectrumOf(vector), spectra.slice(0, count)).distances;
  return {
    distances,
    nearest(vector) {
      const all = distances(vector);
      const index = indexOfLeast(all);
      return { index, distance: all[index] };
    },
  };
}
