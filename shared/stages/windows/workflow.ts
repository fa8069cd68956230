import type { Stores } from "../../stores/stores.ts";
import { each, loop, once, type RunRequest, type RunState, type Workflow } from "../stage.ts";
import { REQUEST } from "./recover.ts";

async function plan(request: RunRequest, { objects }: Stores): Promise<RunState> {
  const { job, runId, task } = request;
  await REQUEST.put(objects, request, request);
  return { job, runId, task, splits: 1, shards: 1, round: 0, done: false };
}

/**
 * One drop. Everything is worked out from the job's newest head, so the loop goes round again only if another drop
 * commits first. The stages load when they are needed, which spares the other tasks their start-up time.
 */
export const windowing: Workflow = {
  plan,
  steps: [
    loop(
      once("choose", "Choose the new files", async (...given) => (await import("./choose.ts")).choose(...given)),
      each("splits", "sketch", "Sketch the events", async (...given) => (await import("./sketch.ts")).sketch(...given)),
      once("mark", "Move the watermark", async (...given) => (await import("./mark.ts")).mark(...given)),
      each("shards", "merge", "Update the windows", async (...given) => (await import("./merge.ts")).merge(...given)),
      once("conclude", "Commit the drop", async (...given) => (await import("./conclude.ts")).conclude(...given)),
    ),
  ],
};
