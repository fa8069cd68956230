import { mergeDraws } from "../cluster/coreset.ts";
import { type Sweep, sweep } from "../cluster/sweep.ts";
import type { Stores } from "../stores/stores.ts";
import { DRAWN } from "./featurize.ts";
import { saveCentroids } from "./model.ts";
import { MANIFEST } from "./plan.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

export const SWEPT = new Slot<Omit<Sweep, "centroids">>("swept");

/** On a weighted sample: tries each k with restarts, and stores the first round's centroids. */
export async function seed(state: RunState, { objects, models }: Stores): Promise<RunState> {
  const { settings } = await MANIFEST.get(objects, state);
  const { centroids, ...evidence } = sweep(mergeDraws(await DRAWN.all(objects, state, state.shards)), settings);
  const next = { ...state, round: 1 };
  await SWEPT.put(objects, state, evidence);
  await saveCentroids(models, next, centroids);
  return next;
}
