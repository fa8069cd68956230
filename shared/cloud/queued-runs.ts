import { createHash } from "node:crypto";
import { parseDuration, SECOND } from "../core/duration.ts";
import { StoreError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import type { RunRequest } from "../engine/stage.ts";
import { inBatches } from "../stores/batches.ts";
import { TEMPORARY_DAYS } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { S3InputFile } from "../stores/s3-inputs.ts";
import type { ModelStore } from "../stores/stores.ts";
import { type Job, keepsHistory } from "./deployment.ts";

/** A queued run request, with its own inputs and settings. */
export interface QueuedRun extends Pick<RunRequest, "job" | "task" | "inputs" | "prefix" | "settings" | "since"> {
  /** The same however often its event is delivered. Ids sort by when it was made. */
  readonly id: string;
  readonly cause: "drop" | "schedule" | "command" | "manual" | "retry";
  /** What the run pulls before its plan. */
  readonly source?: Job["source"];
  /** When the starter heard of a dropped file. */
  readonly noticedAt?: number;
}

export type StartedRun = QueuedRun & RunRequest;

/** What `--stack` asks of the starter. Asking again with the same id finds the same run. */
export interface Command {
  readonly command: Omit<QueuedRun, "cause" | "since" | "prefix" | "source" | "noticedAt">;
}

/** There is no run while the job is busy. */
export interface CommandReply {
  readonly run?: RunRef;
}

export const fingerprint = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 24);

export const queuedRunId = (at: number, identity: unknown): string =>
  `${new Date(at).toISOString()}-${fingerprint(identity)}`;

/** The same for a version of a file, whether an event or a listing told of it. S3 dates objects to the second. */
export const dropId = ({ key, version, modifiedAt }: S3InputFile): string =>
  queuedRunId(Math.floor(modifiedAt / SECOND) * SECOND, [key, version]);

/** For a job's own task over its whole folder, triggered at the instant `at`. */
export function folderRequest(
  name: string,
  { task, settings, lookback, prefix, source }: Job,
  cause: QueuedRun["cause"],
  at: number,
): Omit<QueuedRun, "id"> {
  const since = lookback === undefined ? undefined : at - parseDuration(lookback);
  return { job: name, task, settings, cause, prefix, source, inputs: prefix === undefined ? [] : [prefix], since };
}

export const isFolder = (input: string): boolean => input === "" || input.endsWith("/");

/** Whether it reads the job's whole folder, as opposed to files that it names. */
const readsFolder = ({ cause, inputs }: QueuedRun): boolean => cause !== "command" && inputs.some(isFolder);

/** Whether its files were gathered for the job's history. A command reads just what it names. */
export const feedsHistory = (request: QueuedRun): boolean => request.cause !== "command" && keepsHistory(request);

/** Events are late by seconds, so they can be outstanding only for the last files to be written. */
const NOTED_FILES = 500;

/** Notes which dropped files a run over the folder has found there. */
export async function noteRead(models: ModelStore, run: StartedRun, files: readonly S3InputFile[]): Promise<void> {
  if (!readsFolder(run)) return;
  const newest = files.toSorted((a, b) => b.modifiedAt - a.modifiedAt).slice(0, NOTED_FILES);
  await models.create(run.job, `read/${run.runId}`, pack(newest.map(dropId)), { temporary: true });
}

/** Whether these requests ask for a run over the folder, for the sake of files that this run has read. */
export async function wereRead(
  models: ModelStore,
  { job, runId }: RunRef,
  requests: readonly QueuedRun[],
): Promise<boolean> {
  if (!requests.every((request) => request.cause === "drop" && readsFolder(request))) return false;
  const stored = await models.get(job, `read/${runId}`);
  const read = new Set(stored && unpack<string[]>(stored, `The files of run ${runId} of job ${job}`));
  return requests.every(({ id }) => read.has(id));
}

/** Dropped files that failed together are tried again in halves, so that a bad one holds back only itself. */
export function halvesOf({ id, job, task, settings, prefix, cause, inputs }: QueuedRun): QueuedRun[] {
  if (inputs.length < 2 || cause === "command") return [];
  return inBatches(inputs, Math.ceil(inputs.length / 2)).map((half, i) => ({
    ...{ job, task, settings, prefix },
    id: `${id}-${i}`,
    cause: "retry",
    inputs: half,
  }));
}

/** A request can name more files than an execution's input holds, so it goes by way of the store. */
export async function saveStarted(models: ModelStore, started: StartedRun): Promise<void> {
  await models.create(started.job, `started/${started.runId}`, pack(started), { temporary: true });
}

export async function findStarted(models: ModelStore, { job, runId }: RunRef): Promise<StartedRun | undefined> {
  const bytes = await models.get(job, `started/${runId}`);
  return bytes && unpack<StartedRun>(bytes, `The request for run ${runId} of job ${job}`);
}

export async function loadStarted(models: ModelStore, run: RunRef): Promise<StartedRun> {
  const started = await findStarted(models, run);
  if (started) return started;
  throw new StoreError(
    `Job ${run.job} has started no run ${run.runId} in the last ${TEMPORARY_DAYS} days. To run the job, leave runId out of the execution's input.`,
  );
}

/** Stores a marker item that expires. Returns false if it existed already. */
export function mark(models: ModelStore, job: string, name: string): Promise<boolean> {
  return models.create(job, name, pack(true), { temporary: true });
}
