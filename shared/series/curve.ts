import { type Matrix, rowOf } from "../math/matrix.ts";
import { segmentMeans } from "../math/statistics.ts";
import { writeFloats } from "../math/vectors.ts";
import type { Grid } from "./grid.ts";

// A curve is a prepared chunk for people to look at: single precision, and no longer than a chart can show.

const MAX_LENGTH = 512;
export const FLOAT32_MAX = 3.4e38;

export function withinFloat32(value: number): number {
  return Math.abs(value) > FLOAT32_MAX ? Math.sign(value) * FLOAT32_MAX : value;
}

/** Positions in each track's curve. */
export function curveLength(grid: Grid): number {
  return grid.fields ? grid.length : Math.min(grid.length, MAX_LENGTH);
}

/** Writes a row of `curves`. */
export function toCurve(prepared: Float64Array, curves: Matrix, row: number): void {
  if (curves.columns === prepared.length) {
    writeFloats(prepared, FLOAT32_MAX, curves.data, row * curves.columns);
    return;
  }
  // Tracks are equally long, so no segment straddles two of them.
  const out = rowOf(curves, row);
  segmentMeans(prepared, out);
  for (let i = 0; i < out.length; i++) out[i] = withinFloat32(out[i]);
}
