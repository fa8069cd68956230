import { indices } from "../../math/statistics.ts";
import { normalQuantile, saxEncoder } from "../../series/sax.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

interface SaxState {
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

/** How often each letter occurs in the SAX word, whatever the order. */
export const saxCounts: FeatureKind<SaxState> = {
  fit: sax.fit,
  names: ({ alphabet }) => indices(alphabet).map((letter) => `count_${String.fromCharCode(97 + letter)}`),
  extractor({ length, alphabet }) {
    const encode = saxEncoder(length, alphabet);
    return (series, out) => {
      out.fill(0);
      for (const letter of encode(series)) out[letter]++;
    };
  },
};
