import { each, once } from "../../engine/stage.ts";
import { lazy, type Task } from "../../engine/task.ts";
import type { WindowsResult } from "./result.ts";
import { windowing } from "./settings.ts";
import { CURRENT_TABLES, WINDOWS_QUERIES } from "./tables.ts";

const stages = lazy(() => import("./stages/index.ts"));
const terminal = lazy(() => import("./terminal.ts"));

export const windowsTask = {
  name: "windows" as const,
  command: {
    about: "Add events to a job's event-time windows, and find where their distributions moved.",
    groups: ["reading", "windowing", "running"],
  },
  settings: { windowing },
  tables: CURRENT_TABLES,
  savedQueries: WINDOWS_QUERIES,
  workflow: {
    plan: stages("planDrop"),
    steps: [
      each("splits", "sketch", "Sketch the events", stages("sketch")),
      once("mark", "Move the watermark", stages("mark")),
      each("shards", "merge", "Update the windows", stages("merge")),
      once("conclude", "Commit the drop", stages("commitDrop")),
    ],
  },
  describe: terminal("describeDrop"),
  events: ({ strongTrends }) => strongTrends.map((detail) => ({ type: "Trend Detected", detail })),
  incremental: {
    describeBriefly: terminal("describeDropBriefly"),
    recover: stages("recoverDrop"),
  },
} satisfies Task<WindowsResult>;
