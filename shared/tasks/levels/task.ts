import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import type { Task } from "../../engine/task.ts";
import { lazy } from "../../engine/task.ts";
import type { LevelsResult } from "./stages.ts";
import { levels } from "./tables.ts";

const stages = lazy(() => import("./stages.ts"));

export const levelsTask = {
  name: "levels" as const,
  command: {
    about: "Find each series' typical values, such as its low, middle and high level.",
    groups: ["reading", "selecting", "keeping", "running"],
    borrowed: {
      transform: "For counters: the change a second, or a step. (default: auto, for the metrics that only rise)",
      aggregate: "How the points at one instant or within one --step become one value. Their mean if not given.",
      step: "The length of time that --aggregate merges, and that an increase is over.",
      k: "The number of levels. (default: 3)",
      having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
    },
  },
  settings: {},
  tables: [levels],
  workflow: {
    plan: stages("planLevels"),
    steps: [
      ...READING,
      each("shards", "level", "Find the levels", stages("level")),
      once("publish-levels", "Publish the levels", stages("publishLevels")),
    ],
  },
  describe: lazy(() => import("./terminal.ts"))("describeLevels"),
} satisfies Task<LevelsResult>;
