import { DAY, SECOND } from "../core/duration.ts";
import type { RunRef } from "../core/names.ts";
import { TEMPORARY_DAYS } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { STARTER_SECONDS } from "./deployment.ts";
import { type ExecutionEnd, endingName } from "./failure.ts";
import { withLease } from "./once.ts";
import { findStarted, type StartedRun } from "./queued-runs.ts";
import type { Reminders } from "./reminders.ts";

interface Entry {
  readonly runId: string;
  readonly ending: ExecutionEnd;
  readonly addedAt: number;
}

interface Handlers {
  /** Called for each ending of a run until it succeeds, so it must note what it has sent. */
  send(started: StartedRun, ending: ExecutionEnd): Promise<void>;
  onFailure(run: RunRef, error: unknown): void;
}

/** An entry must go before the notes of what has been sent for it expire. */
const KEPT = (TEMPORARY_DAYS - 1) * DAY;
/** No entry is begun later than this into a delivery. */
const BUDGET = (STARTER_SECONDS / 4) * SECOND;

/** The endings that are still to be announced. They wait here, so that a topic that refuses them holds up no job. */
export class Outbox {
  readonly #models: ModelStore;
  readonly #reminders: Reminders;
  readonly #handlers: Handlers;

  constructor(models: ModelStore, reminders: Reminders, handlers: Handlers) {
    this.#models = models;
    this.#reminders = reminders;
    this.#handlers = handlers;
  }

  async add({ job, runId }: RunRef, { status, error, cause, output, redriveCount }: ExecutionEnd): Promise<void> {
    const entry: Entry = { runId, ending: { status, error, cause, output, redriveCount }, addedAt: Date.now() };
    await this.#models.create(job, `outbox/${runId}/${endingName(entry.ending)}`, pack(entry), { temporary: true });
  }

  /** Sends the entries of one run, or of the whole job, newest first. Those that fail stay for the next call. */
  async deliver({ job, runId }: { readonly job: string; readonly runId?: string }, now: number): Promise<void> {
    const deadline = Date.now() + BUDGET;
    for (const name of await this.#models.list(job, runId === undefined ? "outbox/" : `outbox/${runId}/`)) {
      if (Date.now() > deadline) return;
      const stored = await this.#models.get(job, name);
      if (!stored) continue;
      const entry = unpack<Entry>(stored, `An announcement of job ${job}`);
      const run = { job, runId: entry.runId };
      const retryAt = await withLease(this.#models, { job, prefix: `leases/${run.runId}/`, now }, async () => {
        if (await this.#isDone(run, entry)) await this.#models.delete(job, name);
      });
      if (retryAt !== undefined) await this.#reminders.set(run, retryAt, now);
    }
  }

  async #isDone(run: RunRef, { ending, addedAt }: Entry): Promise<boolean> {
    const started = await findStarted(this.#models, run);
    if (!started || Date.now() - addedAt > KEPT) return true;
    try {
      await this.#handlers.send(started, ending);
      return true;
    } catch (error) {
      this.#handlers.onFailure(run, error);
      return false;
    }
  }
}
