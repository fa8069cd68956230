import { classify } from "../../../analysis/clustering/classify.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { openChunks } from "../../../engine/input/blocks.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { rowOf } from "../../../math/matrix.ts";
import type { Chunk } from "../../../series/chunk.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { Labeller } from "../model.ts";
import { labelShard } from "../stages/label.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";
import { type Vectorized, vectorize, vectorizeGroups } from "../vectorize.ts";
import { COMPARED } from "./compare.ts";

/** Takes one shard from chunks to assignments, by the steps of a run's `featurize` and `label`. */
export async function predict(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ model }, { settings }, assembled] = await Promise.all([
    COMPARED.get(objects, state),
    CLUSTER_MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
  ]);
  const labellers = model.groups.map((group) => ({ ...group, settings }));
  const stored = await openChunks(state, shard, assembled, stores);
  const chunks = stored.chunks();
  const reason = "the model has no clusters for its group";
  const { groups, rejects } = vectorizeGroups(chunks, model.by, labellers, reason, stores.workspace);
  for (const [i, members] of groups.entries()) turnWhereBetter(members, chunks, labellers[i]);
  const rejectSummary = mergeRejectSummaries([
    assembled.rejectSummary,
    await setAside(objects, state, `predict-${numbered(shard)}`, rejects),
  ]);
  await labelShard(state, shard, stores, {
    groups: groups.map((members, i) => ({ ...members, labeller: labellers[i] })),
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
