import { each, once, type Step } from "../../engine/stage.ts";
import { type InputSize, lazy, type StageWork } from "../../engine/task.ts";

const stages = lazy(() => import("./stages/index.ts"));

/** They follow the stage that gives each series its cluster. The stage that commits then calls `listIncidents`. */
export const DETECTING: readonly Step[] = [
  once("survey", "Survey the fleet", stages("surveyFleet")),
  each("shards", "detect", "Find the anomalies", stages("detect")),
];

export function detectionWork({ points, shards }: InputSize): Record<string, StageWork> {
  return {
    survey: { seconds: 0.3, reads: 1 + 3 * shards, writes: 1 },
    detect: { seconds: points * 3.5e-7, reads: 5 * shards, writes: 4 * shards },
  };
}
