import { READING } from "../../engine/input/steps.ts";
import { each, loop, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import { TELLS_INCIDENTS } from "../anomalies/news.ts";
import { detecting } from "../anomalies/settings.ts";
import { DETECTING, detectionWork } from "../anomalies/steps.ts";
import { DETECTION_QUERIES, DETECTION_TABLES } from "../anomalies/tables.ts";
import { workOf } from "./cost.ts";
import type { RunResult } from "./result.ts";
import { clustering } from "./settings/clustering.ts";
import { explaining } from "./settings/explaining.ts";
import { CLUSTER_QUERIES, CLUSTER_TABLES } from "./tables.ts";

const stages = lazy(() => import("./stages/index.ts"));

/** The groups of settings that a model fixes, and those that follow them in the help. */
export const MODEL_GROUPS = ["preparing", "clustering"];
export const LATER_GROUPS = ["explaining", "detecting", "keeping", "telling", "running"];

export const clusterTask = {
  name: "run" as const,
  command: {
    about: "Cluster the series in files, folders or globs, or in - for standard input.",
    groups: ["reading", "selecting", ...MODEL_GROUPS, ...LATER_GROUPS],
  },
  settings: { clustering, explaining, detecting },
  tables: [...CLUSTER_TABLES, ...DETECTION_TABLES],
  savedQueries: { ...CLUSTER_QUERIES, ...DETECTION_QUERIES },
  workflow: {
    plan: stages("plan"),
    steps: [
      ...READING,
      once("fit", "Fit the features", stages("fit")),
      each("shards", "featurize", "Compute the features", stages("featurize")),
      once("seed", "Cluster a sample", stages("seed")),
      loop(
        each("shards", "assign", "Assign to centroids", stages("assign")),
        once("update", "Move the centroids", stages("update")),
      ),
      once("settle", "Number the clusters", stages("finalizeModel")),
      each("shards", "label", "Label the series", stages("label")),
      ...DETECTING,
      once("publish", "Publish the results", stages("publish")),
    ],
  },
  describe: lazy(() => import("./terminal.ts"))("describeRun"),
  describeQuietly: lazy(() => import("../anomalies/messages.ts"))("describeQuietRun"),
  ...TELLS_INCIDENTS,
  workOf: (size) => ({ ...workOf(size), ...detectionWork(size) }),
} satisfies Task<RunResult>;
