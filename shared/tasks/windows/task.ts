import { each, loop, once } from "../../engine/stage.ts";
import type { Task } from "../../engine/task.ts";
import { lazy } from "../../engine/task.ts";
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
    // A run builds on the job's newest head. The loop goes round again only if another run commits first.
    steps: [
      loop(
        once("choose", "Choose the new files", stages("choose")),
        each("splits", "sketch", "Sketch the events", stages("sketch")),
        once("mark", "Move the watermark", stages("mark")),
        each("shards", "merge", "Update the windows", stages("merge")),
        once("conclude", "Commit the drop", stages("commitDrop")),
      ),
    ],
  },
  describe: terminal("describeDrop"),
  events: ({ strongTrends }) => strongTrends.map((detail) => ({ type: "Trend Detected", detail })),
  incremental: {
    describeBriefly: terminal("describeDropBriefly"),
    recover: lazy(() => import("./stages/recover.ts"))("recoverDrop"),
  },
} satisfies Task<WindowsResult>;
