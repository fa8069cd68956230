import { addScaled, dot, squaredDistance } from "../../math/matrix.ts";
import { doublesFrom } from "../../math/pooled.ts";
import { median } from "../../math/statistics.ts";
import { moments, writeRounded } from "../../math/vectors.ts";
import type { ClusteringOptions } from "./options.ts";

/**
 * Takes features to the float32 vectors that the kernel sees. Centring saves float32's few digits for the
 * differences, and scaling makes the result blind to the data's unit.
 */
export interface Scaler {
  readonly centre: Float64Array;
  /** A distance between vectors, times this, is the distance between features. */
  readonly scale: number;
}

/**
 * Vectors are rounded to multiples of 2^-20. Float64 sums of such numbers are exact up to 2^33, so centroids do not
 * depend on the order of the points or on how they were sharded.
 */
const RESOLUTION = 2 ** 20;
/** Keeps the square of the wildest value finite in float32. */
const FARTHEST = 1e15;
const ROWS_FOR_CENTRE = 101;

/** By medians, so that one wild series does not cost all others their precision. */
export function fitScaler(features: readonly Float64Array[]): Scaler {
  const few = features.slice(0, ROWS_FOR_CENTRE);
  const centre = features[0].map((_, i) => median(few.map((row) => row[i])));
  const size = Math.sqrt(dot(centre, centre));
  // Differences of rounding alone, as between z-normalised copies of one shape, must not set the scale.
  const offsets = features
    .map((row) => Math.sqrt(squaredDistance(row, centre)))
    .filter((offset) => offset > 1e-11 * size);
  return { centre, scale: (offsets.length > 0 ? median(offsets) : size || 1) / Math.sqrt(centre.length) };
}

/** A scaler in which all positions share one centre, so that a vector keeps its series' shape. */
export function fitSharedScaler(
  features: readonly Float64Array[],
  { normalize }: Pick<ClusteringOptions, "normalize">,
): Scaler {
  const centre = new Float64Array(features[0].length);
  if (normalize === "z") return { centre, scale: 1 };
  const spreads = features.map(moments);
  const level = median(spreads.map(({ mean }) => mean));
  const sizes = spreads.map(({ mean, stddev }) => stddev || Math.abs(mean - level)).filter((size) => size > 0);
  return { centre: centre.fill(level), scale: sizes.length > 0 ? median(sizes) : 1 };
}

/** Writes to `out` from `at` on. */
export function toVector({ centre, scale }: Scaler, features: Float64Array, out: Float32Array, at = 0): void {
  writeRounded(features, { centre, scale, resolution: RESOLUTION, limit: FARTHEST }, out, at);
}

export function toFeatures({ centre, scale }: Scaler, vector: Float32Array): Float64Array {
  return addScaled(doublesFrom(centre), vector, scale);
}
