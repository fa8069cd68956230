import { addScaled } from "../../../math/matrix.ts";
import { doubles } from "../../../math/pooled.ts";
import { columnQuantiles } from "../../../math/rows.ts";

/** Of a combined series, how many are described and drawn. */
export const MOST_TRACKS = 4;

/** One value column's part of a curve. */
export function trackOf(curve: Float32Array, track: number, combined: readonly string[]): Float32Array {
  const length = curve.length / (combined.length || 1);
  return curve.subarray(track * length, (track + 1) * length);
}

export function meanCurve(curves: readonly Float32Array[]): Float32Array {
  const mean = doubles(curves[0].length);
  for (const curve of curves) addScaled(mean, curve, 1 / curves.length);
  return new Float32Array(mean);
}

/** Percentiles of some curves, position by position, among those that have a value there. */
export type Envelope = Readonly<Record<"p10" | "p50" | "p90", Float32Array>>;

export function envelopeOf(curves: readonly Float32Array[]): Envelope {
  const [p10, p50, p90] = columnQuantiles(curves, [0.1, 0.5, 0.9]).quantiles.map((values) => new Float32Array(values));
  return { p10, p50, p90 };
}
