import { parentPort, workerData } from "node:worker_threads";
import { Workspace } from "../shared/core/workspace.ts";
import { stagesOf } from "../shared/engine/stage.ts";
import { taskNamed } from "../shared/tasks/registry.ts";
import { type Assignment, doShare } from "./local/share.ts";

const workspace = new Workspace();

parentPort?.on("message", async (assignment: Assignment) =>
  parentPort?.postMessage(await doShare(assignment, workspace)),
);

// A thread mostly starts while the run is still being planned.
for (const step of stagesOf(taskNamed(workerData).workflow)) if (step.kind === "each") await step.run.load?.();
