// Loading a job's history, and committing the next.

import { formatDuration } from "../../core/duration.ts";
import type { RunRef } from "../../core/names.ts";
import { mapReads } from "../../stores/reads.ts";
import type { Stores } from "../../stores/stores.ts";
import { loadObject, saveObject } from "../incremental/objects.ts";
import { type Format2, fromFormat2 } from "./format-2.ts";
import { type History, type HistoryHead, historyHeads, historyPrefix, writtenBy } from "./state.ts";

export type JobStores = Pick<Stores, "objects" | "models">;

export interface Stored {
  readonly head: HistoryHead;
  readonly history: History;
}

export async function loadHistory(job: string, stores: JobStores): Promise<Stored | undefined> {
  const heads = historyHeads(stores.models, job);
  const head = await heads.newest();
  if (!head) return undefined;
  const found = await heads.unlessOvertaken(head, () => loadObject<History | Format2>(stores.objects, head.history));
  if (!found) return loadHistory(job, stores);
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

/** Commits what `build` makes of `before`, unless another commit comes first. Then it gives nothing. */
export async function commitHistory(
  run: RunRef,
  before: HistoryHead | undefined,
  { objects, models }: JobStores,
  build: () => Promise<Pick<HistoryHead, "runId" | "seen"> & { readonly history: History }>,
): Promise<Stored | undefined> {
  const heads = historyHeads(models, run.job);
  const key = `${writtenBy(run)}history-${before?.sequence ?? 0}`;
  let history: History | undefined;
  await heads.commit(before, async (sequence) => {
    const next = await build();
    history = next.history;
    return { ...next, sequence, history: await saveObject(objects, key, history) };
  });
  const head = await heads.newest();
  if (head?.history !== key || !history) return undefined;
  await heads.removeBefore(head.sequence);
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
  const unused = (await objects.list(historyPrefix(run.job))).filter(
    ({ key }) => !isUsed(key) && (key < own || key.startsWith(own)),
  );
  await mapReads(unused, ({ key }) => objects.delete(key));
}
