import type { Classifier } from "../../../analysis/clustering/classify.ts";
import { mergeDraws } from "../../../analysis/clustering/coreset.ts";
import { type Sweep, sweep } from "../../../analysis/clustering/sweep.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { saveCentroids } from "../model-store.ts";
import { CORESET } from "./featurize.ts";
import { FITTED } from "./fit.ts";

/** By group. */
export const K_SEARCH = new Slot<readonly Sweep[]>("swept");
/** For a method that is done once the samples are fitted, each group's result. Null for k-means, whose rounds go on from there. */
export const FINAL = new Slot<readonly Classifier[] | null>("final");

/** On each group's weighted sample: tries each k with restarts, and stores the first round's centroids. */
export async function seed(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const [{ groups }, draws] = await Promise.all([
    FITTED.get(objects, state),
    CORESET.all(objects, state, state.shards),
  ]);
  const sweeps = groups.map(({ pipeline: { metric, settings }, yardstick }, i) =>
    sweep(mergeDraws(draws.map((shard) => shard[i])), metric, settings, yardstick, groups.length > 1),
  );
  const [next, centroids] = [{ ...state, round: 1 }, sweeps.map((found) => found.centroids)];
  await K_SEARCH.put(objects, state, sweeps);
  await FINAL.put(objects, state, groups[0].pipeline.settings.method === "kmeans" ? null : sweeps);
  await saveCentroids(models, next, centroids);
  return next;
}
