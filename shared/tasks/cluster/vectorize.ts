import { toVector } from "../../analysis/clustering/scaler.ts";
import { extractorOf } from "../../analysis/features/index.ts";
import { Scratch } from "../../analysis/scratch.ts";
import { NO_WORKSPACE } from "../../core/workspace.ts";
import { ASSEMBLED } from "../../engine/input/assemble.ts";
import { openChunks, type StoredChunks } from "../../engine/input/blocks.ts";
import { groupNamer } from "../../engine/input/groups.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../engine/reject-summary.ts";
import type { RunState } from "../../engine/stage.ts";
import { firstRows, type Matrix, takeMatrix } from "../../math/matrix.ts";
import { doubles } from "../../math/pooled.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { type Chunk, isHeldOut } from "../../series/chunk.ts";
import { curveLength, toCurve } from "../../series/curve.ts";
import { rejectChunk } from "../../series/cut.ts";
import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import type { FeaturePipeline } from "./pipeline.ts";
import { chunkPreparer, clockFinder } from "./prepare.ts";

/** The chunks that cover enough of the grid, row for row. */
export interface Vectorized {
  /** Among the shard's chunks. */
  readonly places: Int32Array;
  readonly vectors: Matrix;
  /** As prepared: z-scores under `--normalize z`, and otherwise in the data's units. */
  readonly curves: Matrix;
  /** The share of the grid before each chunk's first point, and up to its last. Outside these its curve is estimated. */
  readonly spans: Matrix;
  /** 0 for a held-out chunk. */
  readonly inFit: Uint8Array;
}

/** `wanted` are places among the chunks. Those that cannot be used are added to `rejects`. */
export function vectorize(
  chunks: readonly Chunk[],
  wanted: readonly number[],
  pipeline: FeaturePipeline,
  rejects: Reject[] = [],
  workspace = NO_WORKSPACE,
): Vectorized {
  const { settings, combined, grid, featurizer, frame } = pipeline;
  const channels = combined.length || 1;
  const [prepare, clockOf] = [chunkPreparer(pipeline, featurizer.kind === "behaviour"), clockFinder(pipeline)];
  const extract = extractorOf(featurizer, new Scratch(workspace));
  const [prepared, features] = [doubles(channels * grid.length), doubles(frame.centre.length)];
  const [vectors, curves, spans] = [features.length, channels * curveLength(grid), 2].map((columns) =>
    takeMatrix(workspace, Float32Array, wanted.length, columns),
  );
  const kept: number[] = [];
  for (let i = 0; i < wanted.length; i++) {
    const chunk = chunks[wanted[i]];
    const { coverage, from, to } = prepare(chunk, prepared);
    if (coverage < settings.minCoverage) {
      const share = `${Math.floor(100 * coverage)}% of the grid`;
      if (coverage < 0) rejects.push(rejectChunk(chunk, "a column of numbers holds text"));
      else rejects.push(rejectChunk(chunk, "the coverage is below --min-coverage", share));
      continue;
    }
    extract(prepared, features, clockOf(chunk));
    toVector(frame, features, vectors.data, kept.length * vectors.columns);
    toCurve(prepared, curves, kept.length);
    spans.data[2 * kept.length] = from / grid.length;
    spans.data[2 * kept.length + 1] = to / grid.length;
    kept.push(wanted[i]);
  }
  const { length } = kept;
  return {
    places: new Int32Array(kept),
    vectors: firstRows(vectors, length),
    curves: firstRows(curves, length),
    spans: firstRows(spans, length),
    inFit: new Uint8Array(kept.map((place) => Number(!isHeldOut(chunks[place], settings)))),
  };
}

/** A shard's chunks group by group. Those of a group that has no pipeline are set aside for the given reason. */
export async function vectorizeShard(
  state: RunState,
  shard: number,
  stores: Stores,
  { by, pipelines, reason }: { by: string; pipelines: readonly FeaturePipeline[]; reason: string },
): Promise<{ stored: StoredChunks; chunks: Chunk[]; groups: Vectorized[]; rejectSummary: RejectSummary }> {
  const { objects, workspace } = stores;
  const assembled = await ASSEMBLED.at(shard).get(objects, state);
  const stored = await openChunks(state, shard, assembled, stores);
  const chunks = stored.chunks();
  const groupOf = groupNamer(by, pipelines[0].roles);
  const members = new Map(pipelines.map(({ group }): [string, number[]] => [group, []]));
  const others = chunks.filter((chunk, place) => !members.get(groupOf(chunk))?.push(place));
  const rejects: Reject[] = [];
  const groups = pipelines.map((own) => vectorize(chunks, members.get(own.group) ?? [], own, rejects, workspace));
  for (const chunk of others) rejects.push(rejectChunk(chunk, reason, groupOf(chunk)));
  const lost = await setAside(objects, state, `featurize-${numbered(shard)}`, rejects);
  return { stored, chunks, groups, rejectSummary: mergeRejectSummaries([assembled.rejectSummary, lost]) };
}
