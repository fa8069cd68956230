import { countMembers, type PartialSums, partialSums } from "../../../analysis/clustering/rounds.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { loadCentroids } from "../model-store.ts";
import { VECTORS } from "./featurize.ts";
import { FINAL } from "./seed.ts";

/** By round, then by shard, with an entry for each group. */
export const PARTIAL = new Slot<readonly PartialSums[]>("partial");

/** Sums one shard's vectors by their nearest centroid of this round. */
export async function assign(state: RunState, shard: number, { objects, models }: Stores): Promise<void> {
  const [groups, centroids, final] = await Promise.all([
    VECTORS.at(shard).get(objects, state),
    loadCentroids(models, state),
    FINAL.get(objects, state),
  ]);
  const sums = groups.map(({ vectors, inFit }, i) =>
    final ? countMembers(vectors, final[i]) : partialSums(vectors, inFit, centroids[i]),
  );
  await PARTIAL.at(state.round).at(shard).put(objects, state, sums);
}
