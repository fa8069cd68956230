import type { RunRef } from "../../../core/names.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { CheckedRequest } from "../../../engine/stage.ts";
import type { ModelStore, Stores } from "../../../stores/stores.ts";
import { findHead } from "../../../tables/head.ts";
import { findRecord, storeRecord } from "../../../tables/records.ts";
import { dropPrefix } from "./state.ts";

/** Also marks the run as a drop that has not been tidied yet. */
export const REQUEST = new Slot<CheckedRequest>("drop");

/**
 * Whether a drop counts; if so, it has its record afterwards. A drop stores the record of the head that it builds on
 * before it commits, so one that counts is the newest head or has a record, when they are looked at in this order.
 */
export async function confirmDrop(run: RunRef, models: ModelStore): Promise<boolean> {
  const head = await findHead(models, run.job);
  if (await findRecord(models, run)) return true;
  if (head?.record.runId !== run.runId) return false;
  await storeRecord(models, head.record);
  return true;
}

/** Completes a drop that was cut short after its commit, and removes the objects of one that never got so far. */
export async function recoverDrop(run: RunRef, { objects, models }: Pick<Stores, "objects" | "models">): Promise<void> {
  if (!(await objects.get(REQUEST.key(run))) || (await confirmDrop(run, models))) return;
  await objects.delete(dropPrefix(run));
}
