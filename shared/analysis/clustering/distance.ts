import type { ClusteringOptions } from "./options.ts";

/** How far apart two vectors are. To all but `euclidean`, a vector is `tracks` series end to end. */
export interface Distance {
  readonly kind: "euclidean" | "dtw" | "msm" | "shape-based";
  readonly tracks: number;
  /** How many steps an elastic distance may move a point. */
  readonly band: number;
}

/** Measures vectors against a fixed list of others. Results are views, valid until the next call. */
export interface DistanceIndex {
  /** The distances to the first `count` others. */
  distances(vector: Float32Array, count?: number): Float64Array;
  /** The nearest other, the first on a tie. */
  nearest(vector: Float32Array): { readonly index: number; readonly distance: number };
}

export const EUCLIDEAN: Distance = { kind: "euclidean", tracks: 1, band: 0 };

/** Whether the distance slides or warps one series along another, so that a vector must be values in time order. */
export function followsTime({ method, distance = "euclidean" }: ClusteringOptions): boolean {
  return method === "kshape" || distance !== "euclidean";
}

export const USUAL_BAND = "10%";

function stepsOfBand(width: number | string | undefined, length: number): number {
  const steps = typeof width === "number" ? width : Math.ceil((Number.parseFloat(width ?? USUAL_BAND) * length) / 100);
  return Math.min(steps, length - 1);
}

export function distanceOf(
  { method, distance = "euclidean", band }: ClusteringOptions,
  width: number,
  tracks: number,
): Distance {
  if (method === "kshape") return { kind: "shape-based", tracks, band: 0 };
  return distance === "euclidean" ? EUCLIDEAN : { kind: distance, tracks, band: stepsOfBand(band, width / tracks) };
}

/** What one distance takes, in cells of a DTW matrix or their like. */
export function effortOf({ kind, band }: Distance, width: number): number {
  if (kind === "shape-based") return 20 * width * Math.log2(2 * width);
  return (kind === "msm" ? 2 : 1) * width * (2 * band + 1);
}

export function indexOfLeast(values: Float32Array | Float64Array): number {
  let least = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[least]) least = i;
  return least;
}
