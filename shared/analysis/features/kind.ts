import { indices } from "../../math/statistics.ts";
import type { ClusteringOptions } from "../clustering/options.ts";
import type { Scratch } from "../scratch.ts";

export type KindName =
  "behaviour" | "raw" | "shape" | "pattern" | "dft" | "dft-real" | "dwt" | "sax" | "sax-counts" | "stats";

/** The settings of the same names say what each means. */
export interface FeatureOptions extends ClusteringOptions {
  readonly features: KindName | "auto";
  readonly saxLength: number;
  readonly saxAlphabet: number;
  readonly timezone: string;
}

/** The wall-clock time of each position of a prepared series, in milliseconds since 1970. */
export type Walls = Float64Array;

/** Prepared series of one length. */
export interface FeatureSample {
  readonly length: number;
  readonly series: readonly Float64Array[];
  /** One for each series. */
  readonly walls: readonly Walls[];
  /** Whether each is a column or metric of its own, so that they may measure unlike things. */
  readonly areColumns?: boolean;
  /** The time between positions; undefined for series without times. */
  readonly step: number | undefined;
  readonly scratch: Scratch;
}

/**
 * Writes one prepared series' features. It changes no value of the series, but may fill its NaNs. `behaviour` also
 * writes to the two `halves` the features of alternate days.
 */
export type Extractor = (
  series: Float64Array,
  out: Float64Array,
  walls: Walls,
  halves?: readonly Float64Array[],
) => void;

/** One meaning of "alike". `State` is all that was learnt from the sample; it is stored in the model. */
export interface FeatureKind<State> {
  fit(sample: FeatureSample, settings: FeatureOptions): State;
  /** One for each feature, as the `centroids` table shows them. */
  names(state: State): string[];
  extractor(state: State, scratch: Scratch): Extractor;
}

export function numberedNames(prefix: string, count: number, first = 0): string[] {
  return indices(count).map((i) => `${prefix}_${first + i}`);
}
