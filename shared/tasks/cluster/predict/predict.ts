import { classify } from "../../../analysis/clustering/classify.ts";
import type { RunState } from "../../../engine/stage.ts";
import { rowOf } from "../../../math/matrix.ts";
import type { Chunk } from "../../../series/chunk.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { Labeller } from "../model.ts";
import { labelShard } from "../stages/label.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";
import { type Vectorized, vectorize, vectorizeShard } from "../vectorize.ts";
import { COMPARED } from "./compare.ts";

/** Takes one shard from chunks to assignments, by the steps of a run's `featurize` and `label`. */
export async function predict(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ model }, { settings }] = await Promise.all([
    COMPARED.get(objects, state),
    CLUSTER_MANIFEST.get(objects, state),
  ]);
  const pipelines = model.groups.map((group) => ({ ...group, settings }));
  const wanted = { by: model.by, pipelines, reason: "the model has no clusters for its group" };
  const { stored, chunks, groups, rejectSummary } = await vectorizeShard(state, shard, stores, wanted);
  for (const [i, members] of groups.entries()) turnWhereBetter(members, chunks, pipelines[i]);
  await labelShard(state, shard, stores, {
    groups: groups.map((members, i) => ({ ...members, labeller: pipelines[i], sizes: [] })),
    stored: { facts: stored.facts, chunkAt: (place) => chunks[place] },
    rejectSummary,
  });
}

/** Gives each series the vector that lies nearer to a cluster: as it came, or turned to start as the model's data did. */
function turnWhereBetter({ places, vectors }: Vectorized, chunks: readonly Chunk[], labeller: Labeller): void {
  if (!labeller.possiblePhase || vectors.rows === 0) return;
  const turned = vectorize(chunks, [...places], { ...labeller, phase: labeller.possiblePhase }).vectors;
  const [before, after] = [vectors, turned].map((all) => classify(all, labeller).costs);
  for (let row = 0; row < vectors.rows; row++)
    if (after[row] < before[row]) rowOf(vectors, row).set(rowOf(turned, row));
}
