import { fourierTransform } from "../../math/fourier.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

/** One value for each of the first frequencies. */
function spectral(
  name: string,
  countOf: (length: number) => number,
  measure: (real: number, imaginary: number) => number,
): FeatureKind<{ readonly length: number }> {
  return {
    fit: ({ length }) => ({ length }),
    names: ({ length }) => numberedNames(name, countOf(length)),
    extractor({ length }) {
      const transform = fourierTransform(length);
      return (series, out) => {
        const spectrum = transform(series);
        for (let i = 0; i < out.length; i++) out[i] = measure(spectrum[2 * i], spectrum[2 * i + 1]);
      };
    },
  };
}

/** The amplitude of each frequency up to Nyquist's, which a shift in time does not change. */
export const dft = spectral("amplitude", (length) => Math.floor(length / 2) + 1, Math.hypot);

/** To reproduce analyses that used it. It changes with a shift, and cannot tell a series from its mirror image in time. */
export const dftReal = spectral(
  "real",
  (length) => Math.ceil(length / 2),
  (real) => real,
);
