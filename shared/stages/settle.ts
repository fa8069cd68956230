import { pickRows } from "../math/matrix.ts";
import { indices } from "../math/statistics.ts";
import type { Stores } from "../stores/stores.ts";
import { FITTED } from "./fit.ts";
import { loadCentroids, saveModel } from "./model.ts";
import type { RunState } from "./stage.ts";
import { OUTCOME } from "./update.ts";

/** Gives the clusters their ids, and stores the model. */
export async function settle(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { recipe } = await FITTED.get(objects, state);
  const { sizes } = await OUTCOME.get(objects, state);
  // Centroids keep their order, which decides ties.
  const occupied = indices(sizes.length).filter((cluster) => sizes[cluster] > 0);
  const bySize = occupied.toSorted((a, b) => sizes[b] - sizes[a]);
  await saveModel(models, state, {
    ...recipe,
    centroids: pickRows(await loadCentroids(models, state), occupied),
    ids: occupied.map((cluster) => bySize.indexOf(cluster)),
  });
  return state;
}
