import { segmentMeans } from "../math/statistics.ts";
import type { Grid } from "./grid.ts";

// A curve is a prepared chunk for people to look at: single precision, and no longer than a chart can show.

const MAX_LENGTH = 512;
const FLOAT32_MAX = 3.4e38;

export function withinFloat32(value: number): number {
  return Math.abs(value) > FLOAT32_MAX ? Math.sign(value) * FLOAT32_MAX : value;
}

/** Positions in each track's curve. */
export function curveLength(grid: Grid): number {
  return grid.fields ? grid.length : Math.min(grid.length, MAX_LENGTH);
}

export function toCurve(grid: Grid, prepared: Float64Array, out: Float32Array): void {
  const length = curveLength(grid);
  if (length === grid.length) {
    for (let i = 0; i < out.length; i++) out[i] = withinFloat32(prepared[i]);
    return;
  }
  // Tracks are equally long, so no segment straddles two of them.
  segmentMeans(prepared, out);
  for (let i = 0; i < out.length; i++) out[i] = withinFloat32(out[i]);
}
