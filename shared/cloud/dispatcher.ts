import { isDeepStrictEqual } from "node:util";
import { DAY } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { newRunId, type RunRef } from "../core/names.ts";
import { pack, unpack } from "../stores/pack.ts";
import { mapReads } from "../stores/reads.ts";
import type { CloudStores } from "./clients.ts";
import { MAX_RUN_DAYS } from "./deployment.ts";
import type { Executions } from "./executions.ts";
import { type ExecutionEnd, failureOf } from "./failure.ts";
import {
  fingerprint,
  halvesOf,
  loadStarted,
  mark,
  type QueuedRun,
  readsFolder,
  type StartedRun,
  saveStarted,
} from "./queued-runs.ts";

/** One run's lock on its job. It ends with the execution, so there is no lease to renew, release or lose. */
interface JobLock extends RunRef {
  readonly number: number;
  readonly startedAt: number;
  /** The ids of the requests that it serves. */
  readonly serves: readonly string[];
  /** A hash of the task, the settings and the files, for a run over the job's whole folder. */
  readonly listing?: string;
}

/** Called at least once for each way in which a run ends: a failed one may be redriven. */
type OnEnd = (started: StartedRun, ending: ExecutionEnd) => Promise<void>;

const QUEUE = "queue/";
const LOCKS = "turns/";
const MAX_MERGED_REQUESTS = 1000;

/** Runs each job's requests one run at a time. Any call may be repeated, raced or cut short without losing a request. */
export class Dispatcher {
  readonly #stores: CloudStores;
  readonly #executions: Executions;
  readonly #onEnd: OnEnd;

  constructor(stores: CloudStores, executions: Executions, onEnd: OnEnd) {
    this.#onEnd = onEnd;
    this.#stores = stores;
    this.#executions = executions;
  }

  /** Queues a request, unless it has been queued before. */
  async accept(request: QueuedRun): Promise<void> {
    const { models } = this.#stores;
    if (await models.get(request.job, `seen/${request.id}`)) return;
    await models.create(request.job, QUEUE + request.id, pack(request));
    await mark(models, request.job, `seen/${request.id}`);
  }

  /** Records the end in the store, because Step Functions may report a finished run as running for a while. */
  async noteEnd({ job, runId }: RunRef, ending: ExecutionEnd): Promise<void> {
    const { models } = this.#stores;
    const name = `ended/${runId}/${ending.status}`;
    if (await models.get(job, name)) return;
    const started = await loadStarted(models, { job, runId });
    if (ending.status === "FAILED" && failureOf(ending) instanceof InputError) {
      for (const half of halvesOf(started)) await this.accept(half);
    }
    await this.#onEnd(started, ending);
    await mark(models, job, name);
  }

  /** Starts the job's next run, if it is free and a request waits. */
  async advance(job: string): Promise<RunRef | undefined> {
    const last = await this.#lastLock(job);
    if (last && (await this.#isRunning(last))) return undefined;
    for (let requests = await this.#nextRequests(job); requests.length > 0; requests = await this.#nextRequests(job)) {
      const serves = requests.map(({ id }) => id);
      const request = {
        ...requests[requests.length - 1],
        inputs: [...new Set(requests.flatMap(({ inputs }) => inputs))],
      };
      const listing = readsFolder(request) ? await this.#listingOf(request) : undefined;
      // Events come late and in any order: the last run may have read these files already.
      const isStale = request.cause === "drop" && listing !== undefined && listing === last?.listing;
      if (!isStale) return this.#begin(request, last, { serves, listing });
      await this.#dequeue({ job, serves });
    }
    return undefined;
  }

  /** Starts a request at once, or not at all if its job is busy. */
  async startNow(request: QueuedRun): Promise<RunRef | undefined> {
    const last = await this.#lastLock(request.job);
    const isRunning = last !== undefined && (await this.#isRunning(last));
    if (last?.serves.includes(request.id)) return last;
    return isRunning ? undefined : this.#begin(request, last, { serves: [request.id] });
  }

  async #begin(
    request: QueuedRun,
    last: JobLock | undefined,
    claim: Pick<JobLock, "serves" | "listing">,
  ): Promise<RunRef | undefined> {
    const { models } = this.#stores;
    // Run ids decide which run is the newest, so they must rise even where two clocks disagree.
    const startedAt = Math.max(Date.now(), (last?.startedAt ?? 0) + 1);
    const run = { job: request.job, runId: newRunId(startedAt), startedAt };
    const lock: JobLock = { ...run, ...claim, number: (last?.number ?? 0) + 1 };
    await saveStarted(models, { ...request, ...run });
    const name = LOCKS + String(lock.number).padStart(12, "0");
    if (!(await models.create(lock.job, name, pack(lock), { temporary: true }))) return undefined;
    await this.#executions.start(lock);
    await this.#dequeue(lock);
    return run;
  }

  async #lastLock(job: string): Promise<JobLock | undefined> {
    const { models } = this.#stores;
    const [name] = await models.list(job, LOCKS, 1);
    return name === undefined ? undefined : unpack<JobLock>(await models.get(job, name), `The last lock of job ${job}`);
  }

  /** Also finishes what a starter that died just after taking the lock left undone. */
  async #isRunning(lock: JobLock): Promise<boolean> {
    const { models } = this.#stores;
    // Its marks may have expired by now.
    if (Date.now() - lock.startedAt > (MAX_RUN_DAYS + 1) * DAY) return false;
    if ((await models.list(lock.job, `ended/${lock.runId}/`, 1)).length === 0) {
      const status = await this.#executions.status(lock);
      if (status === "unknown") await this.#executions.start(lock);
      if (typeof status === "string") return true;
      await this.noteEnd(lock, status);
    }
    const queued = new Set(await models.list(lock.job, QUEUE));
    await this.#dequeue({ job: lock.job, serves: lock.serves.filter((id) => queued.has(QUEUE + id)) });
    return false;
  }

  /** The oldest request, with those after it that one run can serve as well. */
  async #nextRequests(job: string): Promise<QueuedRun[]> {
    const { models } = this.#stores;
    const names = (await models.list(job, QUEUE)).reverse().slice(0, MAX_MERGED_REQUESTS);
    const stored = await mapReads(names, (name) => models.get(job, name));
    const requests = stored.flatMap((bytes) => (bytes ? [unpack<QueuedRun>(bytes, `A request of job ${job}`)] : []));
    const kindOf = ({ cause, task, settings, id }: QueuedRun): unknown => [
      cause,
      task,
      settings,
      cause === "retry" && id,
    ];
    const end = requests.findIndex((request) => !isDeepStrictEqual(kindOf(request), kindOf(requests[0])));
    return end < 0 ? requests : requests.slice(0, end);
  }

  async #listingOf({ task, settings, inputs: [folder] }: QueuedRun): Promise<string> {
    return fingerprint([task, settings, await this.#stores.inputs.under(folder)]);
  }

  async #dequeue({ job, serves }: Pick<JobLock, "job" | "serves">): Promise<void> {
    await mapReads(serves, (id) => this.#stores.models.delete(job, QUEUE + id));
  }
}
