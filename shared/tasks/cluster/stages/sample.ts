import type { RunRef } from "../../../core/names.ts";
import { Slot } from "../../../engine/scratch.ts";
import { type Matrix, matrix, rowOf } from "../../../math/matrix.ts";
import { curveLength, toCurve } from "../../../series/curve.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { toVector } from "../algorithms/scaler.ts";
import type { FeaturePipeline } from "../model.ts";

/** The random sample that `fit` worked on, which spares `finalizeModel` from computing its features again. */
export const SAMPLE = new Slot<{
  readonly vectors: Matrix;
  readonly curves: Matrix;
  /** For each row, its place among the chunks that `readSample` gives. */
  readonly places: readonly number[];
}>("sample");

interface Worked {
  readonly prepared: readonly Float64Array[];
  readonly features: readonly Float64Array[];
  readonly places: readonly number[];
}

export function saveSample(
  objects: ObjectStore,
  run: RunRef,
  pipeline: FeaturePipeline,
  worked: Worked,
): Promise<void> {
  const [{ grid, frame, combined }, { prepared, features, places }] = [pipeline, worked];
  const vectors = matrix(places.length, frame.centre.length);
  const curves = matrix(places.length, (combined.length || 1) * curveLength(grid));
  for (let row = 0; row < places.length; row++) {
    toVector(frame, features[row], rowOf(vectors, row));
    toCurve(grid, prepared[row], rowOf(curves, row));
  }
  return SAMPLE.put(objects, run, { vectors, curves, places });
}
