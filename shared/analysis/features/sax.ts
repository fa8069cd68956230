import { indices } from "../../math/statistics.ts";
import { normalQuantile, saxEncoder } from "../../series/sax.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

export interface SaxState {
  readonly length: number;
  readonly alphabet: number;
}

/** The SAX word in order, each letter as the median of its slice of the normal distribution. */
export const sax: FeatureKind<SaxState> = {
  fit: (_sample, { saxLength, saxAlphabet }) => ({ length: saxLength, alphabet: saxAlphabet }),
  names: ({ length }) => numberedNames("letter", length),
  extractor({ length, alphabet }) {
    const encode = saxEncoder(length, alphabet);
    const levels = indices(alphabet).map((letter) => normalQuantile((letter + 0.5) / alphabet));
    return (series, out) => {
      const letters = encode(series);
      for (let i = 0; i < length; i++) out[i] = levels[letters[i]];
    };
  },
};
