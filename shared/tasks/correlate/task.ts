import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import type { Task } from "../../engine/task.ts";
import { lazy } from "../../engine/task.ts";
import { relating } from "./settings.ts";
import type { CorrelateResult } from "./stages/publish.ts";
import { correlations } from "./tables.ts";

const stages = lazy(() => import("./stages/index.ts"));

export const correlateTask = {
  name: "correlate" as const,
  command: {
    about: "Find which series move together, and which leads.",
    groups: ["reading", "selecting", "relating", "keeping", "running"],
    borrowed: {
      transform: "For counters: the change a second, or a step. (default: auto, for the metrics that only rise)",
      aggregate: "How the points at one instant or within one --step become one value. Their mean if not given.",
      step: "The spacing of the shared clock. Taken from the data if not given.",
      fill: "Fills gaps. If not given, a pair is compared only where both have a value.",
      minCoverage: "Series with less of the clock observed go to rejects. (default: 0)",
      having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
      clip: "Caps values at this many robust deviations from the series' median.",
    },
  },
  settings: { relating },
  tables: [correlations],
  workflow: {
    plan: stages("planCorrelating"),
    steps: [
      ...READING,
      once("fix-clock", "Fix the shared clock", stages("fixClock")),
      each("shards", "align", "Align the series", stages("align")),
      each("shards", "pair", "Find the partners", stages("pair")),
      once("publish-pairs", "Publish the correlations", stages("publishPairs")),
    ],
  },
  describe: lazy(() => import("./terminal.ts"))("describePairs"),
  effortOf: lazy(() => import("./effort.ts"))("effortOf"),
} satisfies Task<CorrelateResult>;
