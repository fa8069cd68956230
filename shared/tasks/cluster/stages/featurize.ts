import { ASSEMBLED, type Block, readChunks } from "../../../engine/input/assemble.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstRows, type Matrix, matrix, rowOf } from "../../../math/matrix.ts";
import { redraw } from "../../../math/random.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import { type ChunkFacts, isHeldOut, samplingKeyOf } from "../../../series/chunk.ts";
import { curveLength, toCurve } from "../../../series/curve.ts";
import { rejectChunk } from "../../../series/cut.ts";
import { preparer } from "../../../series/prepare.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Draw, drawCoreset } from "../algorithms/coreset.ts";
import { toVector } from "../algorithms/scaler.ts";
import { extractorOf } from "../features/index.ts";
import type { FeaturePipeline } from "../model.ts";
import { FITTED } from "./fit.ts";

/** All that a round reads. `inFit` is 0 for a held-out chunk. */
export const VECTORS = new Slot<{ readonly vectors: Matrix; readonly inFit: Uint8Array }>("vectors");
/** What `label` needs besides, row for row. */
export const MEMBERS = new Slot<{
  readonly facts: readonly ChunkFacts[];
  readonly curves: Matrix;
  readonly rejectSummary: RejectSummary;
}>("members");
export const CORESET = new Slot<Draw>("drawn");

/** Turns one shard's chunks into vectors, and draws its share of the sample to cluster. */
export async function featurize(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const { pipeline, sampling } = await FITTED.get(objects, state);
  const { settings } = pipeline;
  const assembled = await ASSEMBLED.at(shard).get(objects, state);
  const { facts, vectors, curves, rejects } = vectorize(await readChunks(state, shard, assembled, stores), pipeline);

  const inFit = Uint8Array.from(facts, (chunk) => Number(!isHeldOut(chunk, settings)));
  const samplingKeys = Float64Array.from(facts, (chunk, row) =>
    inFit[row] ? redraw(samplingKeyOf(chunk, settings.seed), 1) : 1,
  );
  const rejectSummary = mergeRejectSummaries([
    assembled.rejectSummary,
    await setAside(objects, state, `featurize-${numbered(shard)}`, rejects),
  ]);
  await Promise.all([
    VECTORS.at(shard).put(objects, state, { vectors, inFit }),
    MEMBERS.at(shard).put(objects, state, { facts, curves, rejectSummary }),
    CORESET.at(shard).put(objects, state, drawCoreset(vectors, samplingKeys, sampling)),
  ]);
}

interface Vectorized {
  /** Of the chunks that cover enough of the grid. */
  readonly facts: readonly ChunkFacts[];
  readonly vectors: Matrix;
  readonly curves: Matrix;
  readonly rejects: readonly Reject[];
}

export function vectorize(
  { chunks, facts }: Block,
  { settings, combined, grid, featurizer, frame }: FeaturePipeline,
): Vectorized {
  const channels = combined.length || 1;
  const [prepare, extract] = [preparer(grid, settings), extractorOf(featurizer)];
  const [prepared, features] = [new Float64Array(channels * grid.length), new Float64Array(frame.centre.length)];
  const [vectors, curves] = [
    matrix(chunks.length, features.length),
    matrix(chunks.length, channels * curveLength(grid)),
  ];
  const kept: ChunkFacts[] = [];
  const rejects: Reject[] = [];
  for (const [i, chunk] of chunks.entries()) {
    const coverage = prepare(chunk, prepared);
    if (coverage < 0) {
      rejects.push(rejectChunk(chunk, "a column of numbers holds text"));
      continue;
    }
    if (coverage < settings.minCoverage) {
      rejects.push(
        rejectChunk(chunk, "the coverage is below --min-coverage", `${Math.floor(100 * coverage)}% of the grid`),
      );
      continue;
    }
    extract(prepared, features);
    toVector(frame, features, rowOf(vectors, kept.length));
    toCurve(grid, prepared, rowOf(curves, kept.length));
    kept.push(facts[i]);
  }
  return { facts: kept, vectors: firstRows(vectors, kept.length), curves: firstRows(curves, kept.length), rejects };
}
