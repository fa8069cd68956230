// The requests of each job that no run has served yet.

import type { QueuedRun } from "../shared/cloud/queued-runs.ts";
import { pack } from "../shared/stores/pack.ts";
import { mapReads } from "../shared/stores/reads.ts";
import { models } from "./environment.ts";
import { note, recall } from "./notes.ts";

/** Where a request waits in the model store, by what it waits for. */
const LANES = {
  /** Only for the job to be free. */
  ready: "queue/",
  /** Also for the least interval between runs. */
  drops: "drops/",
  /** For a run that something else starts. These are files for a job's history. */
  pending: "pending/",
} as const;

export type Lane = keyof typeof LANES;

/** From each lane. The starter reads and deletes them well within its two minutes. */
export const MAX_MERGED_REQUESTS = 3000;

/** Returns false, and adds nothing, if the request has been queued before. */
export async function addRequest(request: QueuedRun, lane: Lane): Promise<boolean> {
  const { job, id } = request;
  if (await recall(job, `seen/${id}`)) return false;
  await models.create(job, LANES[lane] + id, pack(request));
  await note(job, `seen/${id}`);
  return true;
}

/** Oldest first. */
export async function readRequests(job: string, lane: Lane, limit = MAX_MERGED_REQUESTS): Promise<QueuedRun[]> {
  const names = (await models.list(job, LANES[lane])).reverse().slice(0, limit);
  return (await mapReads(names, (name) => recall<QueuedRun>(job, name))).flatMap((request) => request ?? []);
}

export async function removeRequests(job: string, ids: readonly string[]): Promise<void> {
  const removed = new Set(ids);
  for (const prefix of Object.values(LANES)) {
    const names = (await models.list(job, prefix)).filter((name) => removed.has(name.slice(prefix.length)));
    await mapReads(names, (name) => models.delete(job, name));
  }
}
