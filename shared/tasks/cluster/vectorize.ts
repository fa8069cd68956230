import type { Block } from "../../engine/input/blocks.ts";
import { groupNamer } from "../../engine/input/groups.ts";
import { firstRows, matrix, rowOf } from "../../math/matrix.ts";
import type { Reject } from "../../read/points/rejects.ts";
import type { ChunkFacts } from "../../series/chunk.ts";
import { curveLength, toCurve } from "../../series/curve.ts";
import { rejectChunk } from "../../series/cut.ts";
import { toVector } from "./algorithms/scaler.ts";
import type { Members } from "./explain/summary.ts";
import { extractorOf } from "./features/index.ts";
import { splitByGroup } from "./grouping.ts";
import type { FeaturePipeline } from "./model.ts";
import { chunkPreparer, clockFinder } from "./prepare.ts";

/** Of the chunks that cover enough of the grid. */
export interface Vectorized extends Members {
  readonly rejects: readonly Reject[];
}

export function vectorize({ chunks, facts }: Block, pipeline: FeaturePipeline): Vectorized {
  const { settings, combined, grid, featurizer, frame } = pipeline;
  const channels = combined.length || 1;
  const [prepare, clockOf, extract] = [
    chunkPreparer(pipeline, featurizer.kind === "behaviour"),
    clockFinder(pipeline),
    extractorOf(featurizer),
  ];
  const [prepared, features] = [new Float64Array(channels * grid.length), new Float64Array(frame.centre.length)];
  const [vectors, curves, spans] = [features.length, channels * curveLength(grid), 2].map((columns) =>
    matrix(chunks.length, columns),
  );
  const kept: ChunkFacts[] = [];
  const rejects: Reject[] = [];
  for (const [i, chunk] of chunks.entries()) {
    const { coverage, from, to } = prepare(chunk, prepared);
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
    extract(prepared, features, clockOf(chunk));
    toVector(frame, features, rowOf(vectors, kept.length));
    toCurve(grid, prepared, rowOf(curves, kept.length));
    spans.data[2 * kept.length] = from / grid.length;
    spans.data[2 * kept.length + 1] = to / grid.length;
    kept.push(facts[i]);
  }
  const { length } = kept;
  return {
    facts: kept,
    vectors: firstRows(vectors, length),
    curves: firstRows(curves, length),
    spans: firstRows(spans, length),
    rejects,
  };
}

/** A shard's chunks group by group. Those of a group that has no pipeline are set aside for the given reason. */
export function vectorizeGroups(
  block: Block,
  by: string,
  pipelines: readonly FeaturePipeline[],
  reason: string,
): { groups: Members[]; rejects: Reject[] } {
  const groupOf = groupNamer(by, pipelines[0].roles);
  const { blocks, others } = splitByGroup(
    block,
    pipelines.map(({ group }) => group),
    groupOf,
  );
  const groups = blocks.map((own, i) => vectorize(own, pipelines[i]));
  return {
    groups: groups.map(({ rejects: _, ...members }) => members),
    rejects: [
      ...groups.flatMap(({ rejects }) => rejects),
      ...others.map((chunk) => rejectChunk(chunk, reason, groupOf(chunk))),
    ],
  };
}
