// Records the end of each execution, however often and by whichever way it is heard of. That frees its job.

import { type ExecutionEnd, endingName, failureOf } from "../../shared/cloud/failure.ts";
import { feedsHistory, queuedRunId, type StartedRun } from "../../shared/cloud/queued-runs.ts";
import { MINUTE } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import type { RunRef } from "../../shared/core/names.ts";
import { inBatches } from "../../shared/stores/batches.ts";
import { forbidCommit } from "../commit-fence.ts";
import { models } from "../environment.ts";
import { findStarted, note, recall } from "../notes.ts";
import { addRequest } from "../run-queue.ts";
import { addToOutbox } from "./outbox.ts";
import { remind } from "./services.ts";

/** From the store, because Step Functions may report a finished run as running for a while. */
export async function hasEnded({ job, runId }: RunRef): Promise<boolean> {
  return (await models.list(job, `ended/${runId}/`, 1)).length > 0;
}

/** Returns false if it has to wait for a commit. A reminder then brings it up again. */
export async function noteEnd({ job, runId }: RunRef, ending: ExecutionEnd, now: number): Promise<boolean> {
  const [run, name] = [{ job, runId }, `ended/${runId}/${endingName(ending)}`];
  if (await recall(job, name)) return true;
  const started = await findStarted(run);
  // Someone started an execution by hand, with a run id of their own. It has failed, and told them why.
  if (!started) return true;
  // An execution that was ended from outside may have left a Lambda at work.
  const isCutShort = ending.status === "ABORTED" || ending.status === "TIMED_OUT";
  if (isCutShort && (await forbidCommit(run, ending.redriveCount)) > now) {
    await remind(run, now + MINUTE, now);
    return false;
  }
  if (ending.status !== "SUCCEEDED") await requeueFiles(started, failureOf(ending) instanceof InputError);
  await addToOutbox(run, ending);
  await note(job, name);
  return true;
}

/** The files of a run that did not succeed would otherwise never be read. */
async function requeueFiles({ runId, startedAt, ...request }: StartedRun, isBadInput: boolean): Promise<void> {
  const { id, cause, inputs } = request;
  if (feedsHistory(request)) {
    if (inputs.length > 0) await addRequest({ ...request, id: queuedRunId(startedAt, runId) }, "pending");
  } else if (isBadInput && inputs.length > 1 && cause !== "command") {
    // Files that failed together are tried again in halves, so that a bad one holds back only itself.
    for (const [i, half] of inBatches(inputs, Math.ceil(inputs.length / 2)).entries())
      await addRequest({ ...request, id: `${id}-${i}`, cause: "retry", inputs: half }, "ready");
  }
}
