import { nextPowerOfTwo } from "../../math/fourier.ts";
import { segmentMeans } from "../../math/statistics.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

/** Finer levels hold mostly noise. With all of them, distances would be those of `raw`. */
const MAX_COEFFICIENTS = 64;

/**
 * The coarsest levels of the orthonormal Haar transform, coarsest first. A length that is no power of two is first
 * averaged onto one, so that the end of a series is not padded with values it never had.
 */
export const dwt: FeatureKind<{ readonly length: number; readonly coefficients: number }> = {
  fit: ({ length }) => ({ length, coefficients: Math.min(nextPowerOfTwo(length), MAX_COEFFICIENTS) }),
  names({ coefficients }) {
    const names = ["approximation"];
    for (let level = 1; names.length < coefficients; level++)
      names.push(...numberedNames(`detail_${level}`, names.length));
    return names;
  },
  extractor({ length, coefficients }) {
    const means = new Float64Array(coefficients);
    return (series, out) => {
      segmentMeans(series, means);
      for (let pairs = coefficients / 2; pairs >= 1; pairs /= 2) {
        const factor = Math.sqrt(length / pairs) / 2;
        for (let i = 0; i < pairs; i++) {
          out[pairs + i] = factor * (means[2 * i] - means[2 * i + 1]);
          means[i] = (means[2 * i] + means[2 * i + 1]) / 2;
        }
      }
      out[0] = Math.sqrt(length) * means[0];
    };
  },
};
