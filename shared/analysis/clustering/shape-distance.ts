import FFT from "fft.js";
import { nextPowerOfTwo } from "../../math/fourier.ts";
import { dot, type Matrix, rowOf } from "../../math/matrix.ts";
import { indices } from "../../math/statistics.ts";

// The shape-based distance (Paparrizos and Gravano): 1 less the best normalised cross-correlation over all shifts.
// The tracks of a combined series shift together.

export interface Matches {
  readonly distances: Float64Array;
  /** Point t + shift of the other lies best on point t of the vector. */
  readonly shifts: Int32Array;
}

/** The function matches a vector with the first `count` of the others. */
export function shapeMatcher(tracks: number, others: Matrix): (vector: Float32Array, count?: number) => Matches {
  const length = others.columns / tracks;
  const size = nextPowerOfTwo(2 * length - 1);
  const [fft, input, output] = [new FFT(size), new Float64Array(2 * size), new Float64Array(2 * size)];

  /** Each zero-padded track's transform. The vectors, scaled to length 1, are its real and its imaginary part. */
  function spectraOf(parts: readonly Float32Array[]): Float64Array[] {
    const norms = parts.map((vector) => Math.sqrt(dot(vector, vector)) || 1);
    return indices(tracks).map((track) => {
      input.fill(0);
      for (const [part, vector] of parts.entries())
        for (let i = 0; i < length; i++) input[2 * i + part] = vector[track * length + i] / norms[part];
      fft.transform(output, input);
      return output.slice();
    });
  }

  const rows = indices(others.rows).map((row) => rowOf(others, row));
  const areFlat = rows.map(isFlat);
  // Correlations are real, so one complex transform yields those with two others.
  const pairs = indices(Math.ceil(rows.length / 2)).map((pair) => spectraOf(rows.slice(2 * pair, 2 * pair + 2)));

  return (vector, count = rows.length) => {
    const [distances, shifts] = [new Float64Array(count), new Int32Array(count)];
    // A flat series is like another flat one, and uncorrelated with everything else.
    if (isFlat(vector)) return { distances: distances.map((_, other) => Number(!areFlat[other])), shifts };
    const own = spectraOf([vector]);
    for (let other = 0; other < count; other++) {
      const part = other % 2;
      if (part === 0) fft.inverseTransform(output, crossSpectrum(pairs[other / 2], own, input));
      shifts[other] = areFlat[other] ? 0 : bestShift(output, part, length);
      distances[other] = areFlat[other] ? 1 : Math.max(0, 1 - output[2 * (shifts[other] & (size - 1)) + part]);
    }
    return { distances, shifts };
  };
}

const isFlat = (vector: Float32Array): boolean => vector.every((value) => value === 0);

/** Writes the sum, over the tracks, of `first` times the conjugate of `second`. */
function crossSpectrum(
  first: readonly Float64Array[],
  second: readonly Float64Array[],
  out: Float64Array,
): Float64Array {
  out.fill(0);
  for (const [track, a] of first.entries()) {
    const b = second[track];
    for (let at = 0; at < out.length; at += 2) {
      out[at] += a[at] * b[at] + a[at + 1] * b[at + 1];
      out[at + 1] += a[at + 1] * b[at] - a[at] * b[at + 1];
    }
  }
  return out;
}

/** Where the real or the imaginary part of a circular correlation is highest. */
function bestShift(correlations: Float64Array, part: number, length: number): number {
  const wrap = correlations.length / 2 - 1;
  let best = 0;
  let highest = correlations[part];
  for (let shift = 1 - length; shift < length; shift++) {
    const correlation = correlations[2 * (shift & wrap) + part];
    if (correlation <= highest) continue;
    highest = correlation;
    best = shift;
  }
  return best;
}
