import { TOLERANCE } from "../cluster/kmeans.ts";
import { addSums, nextCentroids } from "../cluster/rounds.ts";
import type { Stores } from "../stores/stores.ts";
import { PARTIAL } from "./assign.ts";
import { loadCentroids, saveCentroids } from "./model.ts";
import { MANIFEST } from "./plan.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

/** `sizes` has one entry for each centroid of the last round. */
export const OUTCOME = new Slot<{ readonly converged: boolean; readonly sizes: Float64Array }>("outcome");

/**
 * Adds up the shards' sums, and stores the next round's centroids or ends the loop. The last round's centroids are
 * final, unmoved, so the sizes counted in it are exactly those of the labels.
 */
export async function update(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { settings } = await MANIFEST.get(objects, state);
  const total = await PARTIAL.at(state.round).reduce(objects, state, state.shards, addSums);
  const current = await loadCentroids(models, state);
  const { centroids, gain } =
    settings.method === "kmeans" ? nextCentroids(total, current) : { centroids: current, gain: 0 };
  const converged = gain <= TOLERANCE;
  if (converged || state.round >= settings.maxRounds) {
    await OUTCOME.put(objects, state, { converged, sizes: total.sizes });
    return { ...state, done: true };
  }
  const next = { ...state, round: state.round + 1 };
  await saveCentroids(models, next, centroids);
  return next;
}
