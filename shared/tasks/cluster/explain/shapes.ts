import { type FleetScale, floorOf } from "../../../analysis/features/behaviour/size.ts";
import { type Featurizer, fleetScalesOf } from "../../../analysis/features/index.ts";
import { NO_WORKSPACE } from "../../../core/workspace.ts";
import type { Matrix } from "../../../math/matrix.ts";
import { spreadOf, writeFloats } from "../../../math/vectors.ts";
import { FLOAT32_MAX } from "../../../series/curve.ts";

/** A swing below this share of a series' level is not magnified to the size of a real one. */
const LEAST_SWING = 0.1;

/**
 * Curves as outliers are judged on them. Under `--normalize auto` they are in the data's units, and become z-scores
 * here, except that a swing too small to matter stays small.
 */
export function shapesOf(curves: Matrix, model: { readonly featurizer: Featurizer }, workspace = NO_WORKSPACE): Matrix {
  const scales = fleetScalesOf(model.featurizer);
  if (!scales) return curves;
  const length = curves.columns / scales.length;
  const [{ data }, shapes] = [curves, workspace.take(Float32Array, curves.data.length)];
  for (let at = 0, track = 0; at < data.length; at += length, track = (track + 1) % scales.length) {
    const curve = data.subarray(at, at + length);
    const { mean, stddev } = spreadOf(curve);
    writeFloats(curve, FLOAT32_MAX, shapes, at, mean, 1 / Math.max(stddev, leastSwing(mean, scales[track])));
  }
  return { ...curves, data: shapes };
}

/** The least swing that matters in a series at this level. */
export function leastSwing(level: number, scale: FleetScale): number {
  return Math.min(LEAST_SWING * Math.abs(level) + floorOf(scale), LEAST_SWING * scale.range);
}
