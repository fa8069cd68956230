import type { Matrix } from "../../../math/matrix.ts";
import { matrix } from "../../../math/matrix.ts";
import type { FleetScale } from "../features/behaviour/size.ts";
import { floorOf } from "../features/behaviour/size.ts";
import type { Featurizer } from "../features/index.ts";
import { fleetScalesOf } from "../features/index.ts";

/** A swing below this share of a series' level is not magnified to the size of a real one. */
const LEAST_SWING = 0.1;

/**
 * Curves as outliers are judged on them. Under `--normalize auto` they are in the data's units, and become z-scores
 * here, except that a swing too small to matter stays small.
 */
export function shapesOf(curves: Matrix, { featurizer }: { readonly featurizer: Featurizer }): Matrix {
  const scales = fleetScalesOf(featurizer);
  if (!scales) return curves;
  const [shapes, length] = [matrix(curves.rows, curves.columns), curves.columns / scales.length];
  for (let at = 0, track = 0; at < shapes.data.length; at += length, track = (track + 1) % scales.length) {
    writeShape(curves.data, at, length, scales[track], shapes.data);
  }
  return shapes;
}

function writeShape(curves: Float32Array, at: number, length: number, scale: FleetScale, out: Float32Array): void {
  let total = 0;
  let squares = 0;
  for (let i = at; i < at + length; i++) total += curves[i];
  const mean = total / length;
  for (let i = at; i < at + length; i++) squares += (curves[i] - mean) * (curves[i] - mean);
  const factor = 1 / Math.max(Math.sqrt(squares / length), leastSwing(mean, scale));
  for (let i = at; i < at + length; i++) out[i] = (curves[i] - mean) * factor;
}

/** The least swing that matters in a series at this level. */
export function leastSwing(level: number, scale: FleetScale): number {
  return Math.min(LEAST_SWING * Math.abs(level) + floorOf(scale), LEAST_SWING * scale.range);
}
