import { fourierTransform } from "../../math/fourier.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

/** The amplitude of each frequency up to Nyquist's, which a shift in time does not change. */
export const dft: FeatureKind<{ readonly length: number }> = {
  fit: ({ length }) => ({ length }),
  names: ({ length }) => numberedNames("amplitude", Math.floor(length / 2) + 1),
  extractor({ length }) {
    const transform = fourierTransform(length);
    return (series, out) => {
      const spectrum = transform(series);
      for (let i = 0; i < out.length; i++) out[i] = Math.hypot(spectrum[2 * i], spectrum[2 * i + 1]);
    };
  },
};
