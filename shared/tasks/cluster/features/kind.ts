import type { ClusterSettings } from "../settings/index.ts";

/** Prepared series of one length. */
export interface FeatureSample {
  readonly length: number;
  readonly series: readonly Float64Array[];
}

/** Writes one prepared series' features. It leaves the series as it is. */
export type Extractor = (series: Float64Array, out: Float64Array) => void;

/** One meaning of "alike". `State` is all that was learnt from the sample; it is stored in the model. */
export interface FeatureKind<State> {
  fit(sample: FeatureSample, settings: ClusterSettings): State;
  /** One for each feature, as the `centroids` table shows them. */
  names(state: State): string[];
  extractor(state: State): Extractor;
}

export function numberedNames(prefix: string, count: number, first = 0): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}_${first + i}`);
}
