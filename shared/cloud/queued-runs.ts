import { createHash } from "node:crypto";
import { parseDuration, SECOND } from "../core/duration.ts";
import type { RunRef } from "../core/names.ts";
import type { RunRequest } from "../engine/stage.ts";
import type { S3InputFile } from "../stores/s3-inputs.ts";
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
export const readsFolder = ({ cause, inputs }: QueuedRun): boolean => cause !== "command" && inputs.some(isFolder);

/** Whether its files were gathered for the job's history. A command reads just what it names. */
export const feedsHistory = (request: QueuedRun): boolean => request.cause !== "command" && keepsHistory(request);
