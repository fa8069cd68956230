// A run that looks for no anomalies passes through these stages too, and is spared loading the detector.

import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { DETECTION_MANIFEST, FLEET, isSearched } from "./slots.ts";

export async function surveyFleet(state: RunState, stores: Stores): Promise<RunState> {
  const manifest = await DETECTION_MANIFEST.get(stores.objects, state);
  const fleet = isSearched(manifest) ? await (await import("./survey.ts")).survey(state, stores, manifest) : null;
  await FLEET.put(stores.objects, state, fleet);
  return state;
}

export async function detect(state: RunState, shard: number, stores: Stores): Promise<void> {
  const fleet = await FLEET.get(stores.objects, state);
  if (fleet) await (await import("./detect.ts")).detect(state, shard, stores, fleet);
}
