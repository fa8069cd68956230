import { indices } from "../../math/statistics.ts";
import { saxEncoder } from "../../series/sax.ts";
import type { FeatureKind } from "./kind.ts";
import { type SaxState, sax } from "./sax.ts";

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
