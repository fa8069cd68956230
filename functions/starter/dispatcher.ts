// Runs each job's requests one run at a time. Any call may be repeated, raced or cut short without losing a request.

import { isDeepStrictEqual } from "node:util";
import { MAX_RUN_DAYS } from "../../shared/cloud/deployment.ts";
import { feedsHistory, type QueuedRun, readsFolder } from "../../shared/cloud/queued-runs.ts";
import { DAY, parseDuration, SECOND } from "../../shared/core/duration.ts";
import { newRunId, type RunRef } from "../../shared/core/names.ts";
import { jobs, logger, models } from "../environment.ts";
import { note, recall, saveStarted } from "../notes.ts";
import { type Lane, MAX_MERGED_REQUESTS, readRequests, removeRequests } from "../run-queue.ts";
import { hasEnded, noteEnd } from "./endings.ts";
import { config, executions, remind } from "./services.ts";

/** One run's lock on its job. It ends with the execution, so there is no lease to renew, release or lose. */
interface JobLock extends RunRef {
  readonly number: number;
  readonly startedAt: number;
  /** The ids of the requests that it serves. */
  readonly serves: readonly string[];
  /** When dropped files last started a run of the job: this one, or an earlier one. */
  readonly lastDropRunAt?: number;
}

const LOCKS = "turns/";

const lastLock = async (job: string): Promise<JobLock | undefined> =>
  recall(job, (await models.list(job, LOCKS, 1))[0]);

/** Starts the job's next run, if it is free and a request is due. */
export async function advance(job: string, now: number): Promise<unknown> {
  const last = await lastLock(job);
  if (last && (await isRunning(last, now))) return undefined;
  for (;;) {
    const requests = await dueRequests(job, last, now);
    if (requests.length === 0) return undefined;
    if (!(await wereRead(requests, last))) return beginMerged(requests, last);
    await removeRequests(job, idsOf(requests));
  }
}

/** Starts a request at once, or not at all if its job is busy. */
export async function startNow(request: QueuedRun): Promise<RunRef | undefined> {
  const last = await lastLock(request.job);
  const isBusy = last !== undefined && (await isRunning(last, Date.now()));
  if (last?.serves.includes(request.id)) return last;
  return isBusy ? undefined : begin(request, [request.id], last);
}

const idsOf = (requests: readonly QueuedRun[]): string[] => requests.map(({ id }) => id);

/** One run can serve requests of one kind. Each retry is a kind of its own. */
const kindOf = ({ cause, task, settings, id }: QueuedRun): unknown => [cause, task, settings, cause === "retry" && id];

/** The oldest request that is due, with those after it that one run can serve as well. Drops that are not get a reminder. */
async function dueRequests(job: string, last: JobLock | undefined, now: number): Promise<QueuedRun[]> {
  const [[ready], [drop]] = await Promise.all([readRequests(job, "ready", 1), readRequests(job, "drops", 1)]);
  const interval = parseDuration(jobs.get(job)?.minInterval ?? "0s");
  const due = Math.max(
    interval && (last?.lastDropRunAt ?? 0) + interval,
    config.holdSeconds && (drop?.noticedAt ?? 0) + config.holdSeconds * SECOND,
  );
  const takesDrops = drop && due <= now && !(ready && ready.id < drop.id);
  if (!takesDrops && !ready) {
    if (drop) await remind({ job }, due, now);
    return [];
  }
  const requests = await readRequests(job, takesDrops ? "drops" : "ready");
  const end = requests.findIndex((request) => !isDeepStrictEqual(kindOf(request), kindOf(requests[0])));
  return end < 0 ? requests : requests.slice(0, end);
}

/** Events come late and in any order, so the last run over the folder may have read these dropped files already. */
async function wereRead(requests: readonly QueuedRun[], last: JobLock | undefined): Promise<boolean> {
  if (!last || !requests.every((request) => request.cause === "drop" && readsFolder(request))) return false;
  const read = new Set(await recall<string[]>(last.job, `read/${last.runId}`));
  return requests.every(({ id }) => read.has(id));
}

/** One run for several requests. One that adds to a job's history also takes along all the files that wait for that. */
async function beginMerged(requests: readonly QueuedRun[], last: JobLock | undefined): Promise<RunRef | undefined> {
  const newest = requests[requests.length - 1];
  const lanes: Lane[] = newest.cause === "drop" ? ["pending"] : ["pending", "drops"];
  const waiting = feedsHistory(newest) ? await Promise.all(lanes.map((lane) => readRequests(newest.job, lane))) : [];
  const all = [...waiting.flat(), ...requests];
  // If one run cannot take them all, the request stays, and starts another.
  const leavesSome = waiting.some(({ length }) => length === MAX_MERGED_REQUESTS);
  const inputs = [...new Set(all.flatMap((request) => request.inputs))];
  return begin({ ...newest, inputs }, idsOf(leavesSome ? waiting.flat() : all), last);
}

async function begin(request: QueuedRun, serves: string[], last: JobLock | undefined): Promise<RunRef | undefined> {
  // Run ids decide which run is the newest, so they must rise even where two clocks disagree.
  const startedAt = Math.max(Date.now(), (last?.startedAt ?? 0) + 1);
  const run = { job: request.job, runId: newRunId(startedAt) };
  const lastDropRunAt = request.cause === "drop" ? startedAt : last?.lastDropRunAt;
  const lock: JobLock = { ...run, startedAt, serves, lastDropRunAt, number: (last?.number ?? 0) + 1 };
  await saveStarted({ ...request, ...run, startedAt });
  if (!(await note(run.job, LOCKS + String(lock.number).padStart(12, "0"), lock))) return undefined;
  await executions.start(run);
  await removeRequests(run.job, serves);
  logger.info("Run started", run);
  return run;
}

/** Also finishes what a starter that died just after taking the lock left undone. */
async function isRunning(lock: JobLock, now: number): Promise<boolean> {
  // Its marks may have expired by now.
  if (Date.now() - lock.startedAt > (MAX_RUN_DAYS + 1) * DAY) return false;
  if (!(await hasEnded(lock))) {
    const status = await executions.status(lock);
    if (status === "unknown") await executions.start(lock);
    if (typeof status === "string" || !(await noteEnd(lock, status, now))) return true;
  }
  await removeRequests(lock.job, lock.serves);
  return false;
}
