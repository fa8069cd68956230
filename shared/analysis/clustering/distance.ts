import type { ClusteringOptions } from "./options.ts";

/** How far apart two vectors are. To all but `euclidean`, a vector is `tracks` series end to end. */
export interface Distance {
  readonly kind: "euclidean" | "dtw" | "msm" | "shape-based";
  readonly tracks: number;
  /** How many steps an elastic distance may move a point. */
  readonly band: number;
}

/**
 * Gives a vector's distances to the first `count` of a fixed list of others, valid until the next call. With
 * `onlyLeast`, all but the least may be infinite.
 */
export type DistanceIndex = (vector: Float32Array, count?: number, onlyLeast?: boolean) => Float64Array;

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
