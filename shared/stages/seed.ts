import type { Classifier } from "../cluster/classify.ts";
import { mergeDraws } from "../cluster/coreset.ts";
import { type Sweep, sweep } from "../cluster/sweep.ts";
import type { Stores } from "../stores/stores.ts";
import { DRAWN } from "./featurize.ts";
import { FITTED } from "./fit.ts";
import { saveCentroids } from "./model.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

export const SWEPT = new Slot<Omit<Sweep, "centroids">>("swept");
/** For a method that is done once the sample is fitted, its result. Null for k-means, whose rounds go on from there. */
export const FINAL = new Slot<Classifier | null>("final");

/** On a weighted sample: tries each k with restarts, and stores the first round's centroids. */
export async function seed(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { settings, metric } = (await FITTED.get(objects, state)).recipe;
  const { centroids, ...evidence } = sweep(mergeDraws(await DRAWN.all(objects, state, state.shards)), metric, settings);
  const next = { ...state, round: 1 };
  await SWEPT.put(objects, state, evidence);
  const { exemplars } = evidence;
  await FINAL.put(objects, state, settings.method === "kmeans" ? null : { metric, centroids, exemplars });
  await saveCentroids(models, next, centroids);
  return next;
}
