import { TOLERANCE } from "../../../analysis/clustering/kmeans.ts";
import { addSums, nextCentroids } from "../../../analysis/clustering/rounds.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { loadCentroids, saveCentroids } from "../model-store.ts";
import { PARTIAL } from "./assign.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

/** By group. `sizes` has one entry for each centroid of the last round. */
export const OUTCOME = new Slot<readonly { readonly converged: boolean; readonly sizes: Float64Array }[]>("outcome");

/**
 * Adds up the shards' sums, and stores the next round's centroids or ends the loop. The last round's centroids are
 * final, unmoved, so the sizes counted in it are exactly those of the labels.
 */
export async function update(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { settings } = await CLUSTER_MANIFEST.get(objects, state);
  const totals = await PARTIAL.at(state.round).reduce(objects, state, state.shards, (a, b) =>
    a.map((own, i) => addSums(own, b[i])),
  );
  const current = await loadCentroids(models, state);
  // A group that has converged keeps its centroids, and so ends as it would in a run of its own.
  const steps = totals.map((total, i) => (settings.method === "kmeans" ? nextCentroids(total, current[i]) : undefined));
  const moved = steps.map((step) => (step && step.gain > TOLERANCE ? step.centroids : undefined));
  if (!moved.some(Boolean) || state.round >= settings.maxRounds) {
    const outcomes = totals.map(({ sizes }, i) => ({ converged: !moved[i], sizes }));
    await OUTCOME.put(objects, state, outcomes);
    return { ...state, done: true };
  }
  const next = { ...state, round: state.round + 1, done: false };
  const centroids = moved.map((own, i) => own ?? current[i]);
  await saveCentroids(models, next, centroids);
  return next;
}
