import { DAY } from "../core/duration.ts";
import { newRunId, type RunRef } from "../core/names.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { MAX_RUN_DAYS } from "./deployment.ts";
import type { Endings } from "./endings.ts";
import type { Executions } from "./executions.ts";
import { feedsHistory, type QueuedRun, saveStarted, wereRead } from "./queued-runs.ts";
import type { Reminders } from "./reminders.ts";
import { type Lane, MAX_MERGED_REQUESTS, RunQueue } from "./run-queue.ts";

/** One run's lock on its job. It ends with the execution, so there is no lease to renew, release or lose. */
interface JobLock extends RunRef {
  readonly number: number;
  readonly startedAt: number;
  /** The ids of the requests that it serves. */
  readonly serves: readonly string[];
  /** When dropped files last started a run of the job: this one, or an earlier one. */
  readonly lastDropRunAt?: number;
}

/** How long dropped files gather, in milliseconds. */
export interface Pace {
  /** After the last run that dropped files started. */
  readonly interval: number;
  /** After the first of them was heard of. */
  readonly debounce: number;
}

const LOCKS = "turns/";

/** Runs each job's requests one run at a time. Any call may be repeated, raced or cut short without losing a request. */
export class Dispatcher {
  readonly #models: ModelStore;
  readonly #executions: Executions;
  readonly #endings: Endings;
  readonly #reminders: Reminders;

  constructor(models: ModelStore, executions: Executions, endings: Endings, reminders: Reminders) {
    this.#models = models;
    this.#executions = executions;
    this.#endings = endings;
    this.#reminders = reminders;
  }

  /** Starts the job's next run, if it is free and a request is due. */
  async advance(job: string, pace: Pace, now: number): Promise<RunRef | undefined> {
    const last = await this.#lastLock(job);
    if (last && (await this.#isRunning(last, now))) return undefined;
    const queue = new RunQueue(this.#models, job);
    for (;;) {
      const lane = await this.#nextLane(queue, last, pace, now);
      if (!lane) return undefined;
      const requests = await queue.readAlike(lane);
      // Another starter has just taken them.
      if (requests.length === 0) return undefined;
      // Events come late and in any order: the last run may have read these files already.
      if (last && (await wereRead(this.#models, last, requests))) await queue.remove(requests.map(({ id }) => id));
      else return this.#begin(await merge(requests, queue), last);
    }
  }

  /** Starts a request at once, or not at all if its job is busy. */
  async startNow(request: QueuedRun): Promise<RunRef | undefined> {
    const last = await this.#lastLock(request.job);
    const isRunning = last !== undefined && (await this.#isRunning(last, Date.now()));
    if (last?.serves.includes(request.id)) return last;
    return isRunning ? undefined : this.#begin({ request, serves: [request.id] }, last);
  }

  /** The lane with the oldest request that is due. For drops that are not, it sets a reminder. */
  async #nextLane(queue: RunQueue, last: JobLock | undefined, pace: Pace, now: number): Promise<Lane | undefined> {
    const [[ready], [drop]] = await Promise.all([queue.read("ready", 1), queue.read("drops", 1)]);
    if (ready && (!drop || ready.id < drop.id)) return "ready";
    if (!drop) return undefined;
    const due = Math.max(
      pace.interval && (last?.lastDropRunAt ?? 0) + pace.interval,
      pace.debounce && (drop.noticedAt ?? 0) + pace.debounce,
    );
    if (due <= now) return "drops";
    if (ready) return "ready";
    await this.#reminders.set({ job: drop.job }, due, now);
    return undefined;
  }

  async #begin({ request, serves }: Merged, last: JobLock | undefined): Promise<RunRef | undefined> {
    // Run ids decide which run is the newest, so they must rise even where two clocks disagree.
    const startedAt = Math.max(Date.now(), (last?.startedAt ?? 0) + 1);
    const run = { job: request.job, runId: newRunId(startedAt), startedAt };
    const lastDropRunAt = request.cause === "drop" ? startedAt : last?.lastDropRunAt;
    const lock: JobLock = { ...run, serves, lastDropRunAt, number: (last?.number ?? 0) + 1 };
    await saveStarted(this.#models, { ...request, ...run });
    const name = LOCKS + String(lock.number).padStart(12, "0");
    if (!(await this.#models.create(lock.job, name, pack(lock), { temporary: true }))) return undefined;
    await this.#executions.start(lock);
    await new RunQueue(this.#models, lock.job).remove(serves);
    return run;
  }

  async #lastLock(job: string): Promise<JobLock | undefined> {
    const [name] = await this.#models.list(job, LOCKS, 1);
    if (name === undefined) return undefined;
    return unpack<JobLock>(await this.#models.get(job, name), `The last lock of job ${job}`);
  }

  /** Also finishes what a starter that died just after taking the lock left undone. */
  async #isRunning(lock: JobLock, now: number): Promise<boolean> {
    // Its marks may have expired by now.
    if (Date.now() - lock.startedAt > (MAX_RUN_DAYS + 1) * DAY) return false;
    if (!(await this.#endings.hasEnded(lock))) {
      const status = await this.#executions.status(lock);
      if (status === "unknown") await this.#executions.start(lock);
      if (typeof status === "string" || !(await this.#endings.note(lock, status, now))) return true;
    }
    await new RunQueue(this.#models, lock.job).remove(lock.serves);
    return false;
  }
}

interface Merged {
  readonly request: QueuedRun;
  readonly serves: readonly string[];
}

/** One request for several. A run that adds to a job's history also takes along all the files that wait for one. */
async function merge(requests: readonly QueuedRun[], queue: RunQueue): Promise<Merged> {
  const newest = requests[requests.length - 1];
  const lanes: Lane[] = newest.cause === "drop" ? ["pending"] : ["pending", "drops"];
  const waiting = feedsHistory(newest) ? await Promise.all(lanes.map((lane) => queue.read(lane))) : [];
  const all = [...waiting.flat(), ...requests];
  // If one run cannot take them all, the request stays, and starts another.
  const leavesSome = waiting.some(({ length }) => length === MAX_MERGED_REQUESTS);
  return {
    request: { ...newest, inputs: [...new Set(all.flatMap(({ inputs }) => inputs))] },
    serves: (leavesSome ? waiting.flat() : all).map(({ id }) => id),
  };
}
