import { parentPort } from "node:worker_threads";
import { stagesOf } from "../../shared/engine/stage.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import { type Assignment, doErrand, doShare, type Errand, ThreadMemory } from "./share.ts";

/** In a worker thread: answers each assignment and errand from the pool. */
export async function serve(task: string): Promise<void> {
  const memory = new ThreadMemory();
  parentPort?.on("message", async (work: Assignment | Errand) =>
    parentPort?.postMessage(await ("counters" in work ? doShare(work, memory) : doErrand(work))),
  );
  // A thread mostly starts while the run is still being planned.
  for (const step of stagesOf(taskNamed(task).workflow)) if (step.kind === "each") await step.run.load?.();
}
