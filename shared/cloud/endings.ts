import { MINUTE } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import type { ModelStore } from "../stores/stores.ts";
import { forbidCommit } from "./commit-fence.ts";
import { type ExecutionEnd, failureOf, isCutShort } from "./failure.ts";
import { doOnce, withLease } from "./once.ts";
import { feedsHistory, findStarted, halvesOf, queuedRunId, type StartedRun } from "./queued-runs.ts";
import type { Reminders } from "./reminders.ts";
import { RunQueue } from "./run-queue.ts";

/** Called for each ending of a run: one that is redriven has several. It is called again if it fails. */
type OnEnd = (started: StartedRun, ending: ExecutionEnd) => Promise<void>;

/** Tells one ending of a run from another. */
export const endingName = ({ status, redriveCount }: ExecutionEnd): string =>
  redriveCount ? `${status}-${redriveCount}` : `${status}`;

/** Deals with the end of each execution once, however often and by whichever way it is heard of. */
export class Endings {
  readonly #models: ModelStore;
  readonly #reminders: Reminders;
  readonly #onEnd: OnEnd;

  constructor(models: ModelStore, reminders: Reminders, onEnd: OnEnd) {
    this.#models = models;
    this.#reminders = reminders;
    this.#onEnd = onEnd;
  }

  /** From the store, because Step Functions may report a finished run as running for a while. */
  async hasEnded({ job, runId }: RunRef): Promise<boolean> {
    return (await this.#models.list(job, `ended/${runId}/`, 1)).length > 0;
  }

  /** Returns false if it has to wait, for a commit or for another starter. A reminder then brings it up again. */
  async note({ job, runId }: RunRef, ending: ExecutionEnd, now: number): Promise<boolean> {
    const [models, run, name] = [this.#models, { job, runId }, `ended/${runId}/${endingName(ending)}`];
    if (await models.get(job, name)) return true;
    const started = await findStarted(models, run);
    // Someone started an execution by hand, with a run id of their own. It has failed, and told them why.
    if (!started) return true;
    const commitsBy = isCutShort(ending) && (await forbidCommit(models, { ...run, redriveCount: ending.redriveCount }));
    const retryAt =
      commitsBy && commitsBy > now
        ? now + MINUTE
        : await withLease(models, { job, prefix: `leases/${runId}/`, now }, () =>
            doOnce(models, job, name, async () => {
              await this.#requeueFiles(started, ending);
              await this.#onEnd(started, ending);
            }),
          );
    if (retryAt !== undefined) await this.#reminders.set(run, retryAt, now);
    return retryAt === undefined;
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
