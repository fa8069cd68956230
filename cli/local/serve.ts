import { parentPort } from "node:worker_threads";
import { Workspace } from "../../shared/core/workspace.ts";
import { stagesOf } from "../../shared/engine/stage.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import { type Assignment, doShare } from "./share.ts";

/** In a worker thread: answers each assignment from the pool. */
export async function serve(task: string): Promise<void> {
  const workspace = new Workspace();
  parentPort?.on("message", async (work: Assignment) => parentPort?.postMessage(await doShare(work, workspace)));
  // A thread mostly starts while the run is still being planned.
  for (const step of stagesOf(taskNamed(task).workflow)) if (step.kind === "each") await step.run.load?.();
}
