import { fourierTransform } from "../../math/fourier.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

/**
 * The real part of the first half of the spectrum, to reproduce analyses that used it. It changes with a shift, and
 * cannot tell a series from its mirror image in time.
 */
export const dftReal: FeatureKind<{ readonly length: number }> = {
  fit: ({ length }) => ({ length }),
  names: ({ length }) => numberedNames("real", Math.ceil(length / 2)),
  extractor({ length }) {
    const transform = fourierTransform(length);
    return (series, out) => {
      const spectrum = transform(series);
      for (let i = 0; i < out.length; i++) out[i] = spectrum[2 * i];
    };
  },
};
