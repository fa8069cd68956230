import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import { OF_WHOLE_SERIES } from "../borrowed.ts";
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
      ...OF_WHOLE_SERIES,
      step: "The spacing of the shared clock. Taken from the data if not given.",
      fill: "Fills gaps. If not given, a pair is compared only where both have a value.",
      minCoverage: "Series with less of the clock observed go to rejects. (default: 0)",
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
