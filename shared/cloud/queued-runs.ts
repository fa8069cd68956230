import { createHash } from "node:crypto";
import type { RunRef } from "../core/names.ts";
import type { RunRequest } from "../engine/stage.ts";
import { inBatches } from "../stores/batches.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";

/** A queued run request, with its own inputs and settings. */
export interface QueuedRun extends Pick<RunRequest, "job" | "task" | "inputs" | "settings" | "since"> {
  /** The same however often its event is delivered. Ids sort by when it was made. */
  readonly id: string;
  readonly cause: "drop" | "schedule" | "command" | "retry";
}

export type StartedRun = QueuedRun & RunRequest;

/** What `--stack` asks of the starter. Asking again with the same id finds the same run. */
export interface Command {
  readonly command: Omit<QueuedRun, "cause" | "since">;
}

/** There is no run while the job is busy. */
export interface CommandReply {
  readonly run?: RunRef;
}

export const fingerprint = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 24);

export const queuedRunId = (at: number, identity: unknown): string =>
  `${new Date(at).toISOString()}-${fingerprint(identity)}`;

/** Whether it reads the job's whole folder, as opposed to files that it names. */
export const readsFolder = ({ job, inputs }: QueuedRun): boolean => inputs.length === 1 && inputs[0] === `${job}/`;

/** Dropped files that failed together are tried again in halves, so that a bad one holds back only itself. */
export function halvesOf({ id, job, task, settings, cause, inputs }: QueuedRun): QueuedRun[] {
  if (inputs.length < 2 || cause === "command") return [];
  return inBatches(inputs, Math.ceil(inputs.length / 2)).map((half, i) => ({
    ...{ job, task, settings },
    id: `${id}-${i}`,
    cause: "retry",
    inputs: half,
  }));
}

/** A request can name more files than an execution's input holds, so it goes by way of the store. */
export async function saveStarted(models: ModelStore, started: StartedRun): Promise<void> {
  await models.create(started.job, `started/${started.runId}`, pack(started), { temporary: true });
}

export async function loadStarted(models: ModelStore, { job, runId }: RunRef): Promise<StartedRun> {
  return unpack(await models.get(job, `started/${runId}`), `The request for run ${runId} of job ${job}`);
}

/** Stores a marker item that expires. Returns false if it existed already. */
export function mark(models: ModelStore, job: string, name: string): Promise<boolean> {
  return models.create(job, name, pack(true), { temporary: true });
}
