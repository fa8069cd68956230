import { MANIFEST, type Manifest } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { DEFAULT_MIN_SCORE, type DetectionSettings } from "../settings.ts";

export const FLEET = new Slot<{ searches: boolean; minScore: number; minChange: number; timezone: string }>("fleet");

/** Settles whether and how anomalies are looked for. */
export async function surveyFleet(state: RunState, { objects }: Stores): Promise<RunState> {
  const { settings, dated, roles } = (await MANIFEST.get(objects, state)) as Manifest<DetectionSettings>;
  const { detect, minScore = DEFAULT_MIN_SCORE, minChange = 0, timezone } = settings;
  const searches = detect !== "none" && dated && roles.layout !== "table";
  await FLEET.put(objects, state, { searches, minScore, minChange, timezone });
  return state;
}
