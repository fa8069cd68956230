import { type FeatureKind, numberedNames } from "./kind.ts";

/** The prepared values themselves. */
export const raw: FeatureKind<{ readonly length: number }> = {
  fit: ({ length }) => ({ length }),
  names: ({ length }) => numberedNames("value", length),
  extractor: () => (series, out) => out.set(series),
};
