import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import type { Classifier } from "../algorithms/classify.ts";
import { mergeDraws } from "../algorithms/coreset.ts";
import { type Sweep, sweep } from "../algorithms/sweep.ts";
import { saveCentroids } from "../model.ts";
import { CORESET } from "./featurize.ts";
import { FITTED } from "./fit.ts";

export const K_SEARCH = new Slot<Omit<Sweep, "centroids">>("swept");
/** For a method that is done once the sample is fitted, its result. Null for k-means, whose rounds go on from there. */
export const FINAL = new Slot<Classifier | null>("final");

/** On a weighted sample: tries each k with restarts, and stores the first round's centroids. */
export async function seed(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { settings, metric } = (await FITTED.get(objects, state)).pipeline;
  const { centroids, ...evidence } = sweep(
    mergeDraws(await CORESET.all(objects, state, state.shards)),
    metric,
    settings,
  );
  const next = { ...state, round: 1 };
  await K_SEARCH.put(objects, state, evidence);
  const { exemplars } = evidence;
  await FINAL.put(objects, state, settings.method === "kmeans" ? null : { metric, centroids, exemplars });
  await saveCentroids(models, next, centroids);
  return next;
}
