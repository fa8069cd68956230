import { segmentMeans } from "../../math/statistics.ts";
import { type FeatureKind, numberedNames } from "./kind.ts";

/** Half-hours, for a day: coarse enough to average noise away and to forgive small shifts. */
const SEGMENTS = 48;

/** The series averaged down to a few dozen segments. It keeps the time of day. */
export const shape: FeatureKind<{ readonly segments: number }> = {
  fit: ({ length }) => ({ segments: Math.min(length, SEGMENTS) }),
  names: ({ segments }) => numberedNames("segment", segments),
  extractor: () => segmentMeans,
};
