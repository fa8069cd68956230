// Loading a job's history, and committing the next.

import { formatDuration } from "../../core/duration.ts";
import type { RunRef } from "../../core/names.ts";
import { mapReads } from "../../stores/reads.ts";
import type { Stores } from "../../stores/stores.ts";
import { commitHead, loadObject, saveObject } from "../incremental/heads.ts";
import { type Format2, fromFormat2 } from "./format-2.ts";
import { findHistoryHead, HISTORY, type History, type HistoryHead, historyPrefix, writtenBy } from "./state.ts";

export type JobStores = Pick<Stores, "objects" | "models">;

export interface Stored {
  readonly head: HistoryHead;
  readonly history: History;
}

export async function loadHistory(job: string, { objects, models }: JobStores): Promise<Stored | undefined> {
  const head = await findHistoryHead(models, job);
  if (!head) return undefined;
  const found = await loadObject<History | Format2>(objects, head.history);
  return { head, history: "files" in found ? found : fromFormat2(found, head.history) };
}

/** The length that a run answers on: the one given, or else the job's. Nothing if it is to read its input alone. */
export async function historyLength(
  given: string | undefined,
  job: string,
  stores: JobStores,
): Promise<string | undefined> {
  if (given !== undefined) return given === "none" ? undefined : given;
  const stored = await loadHistory(job, stores);
  return stored && formatDuration(stored.history.length);
}

/** Commits a history as the one after the head with this `sequence`, or as the first. */
export async function commitHistory(
  run: RunRef,
  { runId, seen, sequence = 0 }: Pick<HistoryHead, "runId" | "seen"> & { readonly sequence?: number },
  history: History,
  { objects, models }: JobStores,
): Promise<Stored> {
  const key = await saveObject(objects, `${writtenBy(run)}history-${sequence}`, history);
  const head = { runId, seen, sequence: sequence + 1, history: key };
  await commitHead(models, { job: run.job, prefix: HISTORY }, head, (newest) => newest.history === key);
  return { head, history };
}

/** Of its objects, or of the folders that they lie in. */
export function keysOf({ head, history }: Stored): Set<string> {
  const segments = [history, ...history.former].flatMap((collection) => collection.segments);
  return new Set([head.history, ...history.trieNodes, ...segments.map(({ key }) => key)]);
}

/** Removes what has been rewritten or deleted, and what failed runs left. The objects of later runs are not its business. */
export async function removeUnused(run: RunRef, stored: Stored, { objects }: JobStores): Promise<void> {
  const [used, own] = [keysOf(stored), writtenBy(run)];
  const isUsed = (key: string): boolean => used.has(key) || used.has(key.slice(0, key.lastIndexOf("/") + 1));
  const keys = (await objects.list(historyPrefix(run.job))).map(({ key }) => key);
  const unused = keys.filter((key) => !isUsed(key) && (key < own || key.startsWith(own)));
  await mapReads(unused, (key) => objects.delete(key));
}
