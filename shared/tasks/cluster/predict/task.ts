import { READING } from "../../../engine/input/steps.ts";
import { each, once } from "../../../engine/stage.ts";
import { lazy, type Task } from "../../../engine/task.ts";
import { TELLS_INCIDENTS } from "../../anomalies/news.ts";
import { DETECTING } from "../../anomalies/steps.ts";
import type { RunResult } from "../result.ts";
import { clusterTask, LATER_GROUPS, MODEL_GROUPS } from "../task.ts";
import { predicting } from "./settings.ts";

const stages = lazy(() => import("./stages.ts"));

export const predictTask = {
  name: "predict" as const,
  command: {
    about: "Assign new data to the clusters of a stored model, read and prepared with that model's settings.",
    groups: ["predicting", "reading", "selecting", ...LATER_GROUPS],
    toleratedGroups: MODEL_GROUPS,
  },
  settings: { predicting },
  tables: [],
  workflow: {
    plan: stages("planPrediction"),
    steps: [
      ...READING,
      once("compare", "Compare with the model", stages("compare")),
      each("shards", "predict", "Assign to the clusters", stages("predict")),
      ...DETECTING,
      once("announce", "Publish the prediction", stages("publishPrediction")),
    ],
  },
  describe: clusterTask.describe,
  ...TELLS_INCIDENTS,
  appliesModel: { of: clusterTask.name, hasModel: stages("hasModel") },
} satisfies Task<RunResult>;
