import { MINUTE } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import type { ModelStore } from "../stores/stores.ts";
import { forbidCommit } from "./commit-fence.ts";
import { type ExecutionEnd, endingName, failureOf, isCutShort } from "./failure.ts";
import type { Outbox } from "./outbox.ts";
import { feedsHistory, findStarted, halvesOf, mark, queuedRunId, type StartedRun } from "./queued-runs.ts";
import type { Reminders } from "./reminders.ts";
import { RunQueue } from "./run-queue.ts";

/** Records the end of each execution, however often and by whichever way it is heard of. That frees its job. */
export class Endings {
  readonly #models: ModelStore;
  readonly #reminders: Reminders;
  readonly #outbox: Outbox;

  constructor(models: ModelStore, reminders: Reminders, outbox: Outbox) {
    this.#models = models;
    this.#reminders = reminders;
    this.#outbox = outbox;
  }

  /** From the store, because Step Functions may report a finished run as running for a while. */
  async hasEnded({ job, runId }: RunRef): Promise<boolean> {
    return (await this.#models.list(job, `ended/${runId}/`, 1)).length > 0;
  }

  /** Returns false if it has to wait for a commit. A reminder then brings it up again. */
  async note({ job, runId }: RunRef, ending: ExecutionEnd, now: number): Promise<boolean> {
    const [models, run, name] = [this.#models, { job, runId }, `ended/${runId}/${endingName(ending)}`];
    if (await models.get(job, name)) return true;
    const started = await findStarted(models, run);
    // Someone started an execution by hand, with a run id of their own. It has failed, and told them why.
    if (!started) return true;
    const commitsBy = isCutShort(ending) && (await forbidCommit(models, { ...run, redriveCount: ending.redriveCount }));
    if (commitsBy && commitsBy > now) {
      await this.#reminders.set(run, now + MINUTE, now);
      return false;
    }
    await this.#requeueFiles(started, ending);
    await this.#outbox.add(run, ending);
    await mark(models, job, name);
    return true;
  }

  /** The files of a run that did not succeed would otherwise never be read. */
  async #requeueFiles(started: StartedRun, ending: ExecutionEnd): Promise<void> {
    if (ending.status === "SUCCEEDED") return;
    const queue = new RunQueue(this.#models, started.job);
    if (feedsHistory(started)) {
      const { runId, startedAt, ...request } = started;
      if (request.inputs.length > 0) await queue.add({ ...request, id: queuedRunId(startedAt, runId) }, "pending");
    } else if (ending.status === "FAILED" && failureOf(ending) instanceof InputError) {
      for (const half of halvesOf(started)) await queue.add(half, "ready");
    }
  }
}
