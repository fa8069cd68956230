import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { TOLERANCE } from "../algorithms/kmeans.ts";
import { addSums, nextCentroids } from "../algorithms/rounds.ts";
import { loadCentroids, saveCentroids } from "../model.ts";
import { PARTIAL } from "./assign.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";
import { FINAL } from "./seed.ts";

/** `sizes` has one entry for each centroid of the last round. */
export const OUTCOME = new Slot<{ readonly converged: boolean; readonly sizes: Float64Array }>("outcome");

/**
 * Adds up the shards' sums, and stores the next round's centroids or ends the loop. The last round's centroids are
 * final, unmoved, so the sizes counted in it are exactly those of the labels.
 */
export async function update(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const [{ settings }, final] = await Promise.all([CLUSTER_MANIFEST.get(objects, state), FINAL.get(objects, state)]);
  const total = await PARTIAL.at(state.round).reduce(objects, state, state.shards, addSums);
  const current = await loadCentroids(models, state);
  const { centroids, gain } = final ? { centroids: current, gain: 0 } : nextCentroids(total, current);
  const converged = gain <= TOLERANCE;
  if (converged || state.round >= settings.maxRounds) {
    await OUTCOME.put(objects, state, { converged, sizes: total.sizes });
    return { ...state, done: true };
  }
  const next = { ...state, round: state.round + 1, done: false };
  await saveCentroids(models, next, centroids);
  return next;
}
