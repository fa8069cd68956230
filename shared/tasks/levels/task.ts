import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import { OF_WHOLE_SERIES } from "../borrowed.ts";
import type { LevelsResult } from "./stages.ts";
import { levels } from "./tables.ts";

const stages = lazy(() => import("./stages.ts"));

export const levelsTask = {
  name: "levels" as const,
  command: {
    about: "Find each series' typical values, such as its low, middle and high level.",
    groups: ["reading", "selecting", "keeping", "running"],
    borrowed: {
      ...OF_WHOLE_SERIES,
      k: "The number of levels. (default: 3)",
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
