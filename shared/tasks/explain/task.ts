import { READING } from "../../engine/input/steps.ts";
import { each, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import { OF_WHOLE_SERIES } from "../borrowed.ts";
import type { ExplainResult } from "./result.ts";
import { asking } from "./settings.ts";
import { causes, differences } from "./tables.ts";

const stages = lazy(() => import("./stages/index.ts"));

export const explainTask = {
  name: "explain" as const,
  command: {
    about: "Find what changed at a moment, and where it began.",
    operands: "[input...]",
    groups: ["asking", "reading", "selecting", "keeping", "running"],
    borrowed: {
      ...OF_WHOLE_SERIES,
      by: "What a suspect is, such as service. If not given: the entity that several metrics share, else the series.",
      failOn: "With change, exits with 3 if something changed materially.",
      workload: "The labels under which short-lived series are one thing. Worked out if not given.",
    },
  },
  settings: { asking },
  tables: [causes, differences],
  workflow: {
    plan: stages("planExplaining"),
    steps: [
      ...READING,
      once("fix-moment", "Find the moment", stages("fixMoment")),
      each("shards", "compare", "Compare with the past", stages("compareShard")),
      once("publish-causes", "Rank the suspects", stages("publishCauses")),
    ],
  },
  describe: lazy(() => import("./terminal.ts"))("describeCauses"),
  failsOn: { name: "change", holds: ({ material }) => material > 0 },
} satisfies Task<ExplainResult>;
