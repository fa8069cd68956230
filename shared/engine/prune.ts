import { scratchPrefix } from "../stores/keys.ts";
import type { Stores } from "../stores/stores.ts";
import { findHead } from "../tables/head.ts";
import { listRecords, type RunRecord, recordName } from "../tables/records.ts";
import { cleanUpRun } from "./commit.ts";
import type { Task } from "./task.ts";

export interface Retention {
  /** How many of the newest runs stay. */
  readonly keep: number;
  /** Runs that finished at or after this instant stay too. */
  readonly since: number;
  /** And so do those for which this is true. */
  readonly spares?: (record: RunRecord) => boolean;
}

/** The runs to delete. For each task and table, the newest run that filled it is kept, and so is the newest model. */
export async function findOldRuns(
  job: string,
  { keep, since, spares }: Retention,
  { models }: Stores,
): Promise<RunRecord[]> {
  const records = await listRecords(models, job);
  const newest = new Map<string, string>();
  for (const { task, tables, runId } of records.toReversed()) {
    for (const table of Object.keys(tables)) newest.set(`${task} ${table}`, runId);
  }
  // The next drop would restore the record of the last.
  const staying = new Set([...newest.values(), (await findHead(models, job))?.record.runId]);
  return records
    .slice(keep)
    .filter((record) => record.finishedAt < since && !staying.has(record.runId) && !spares?.(record));
}

/** Undoes the commit first, so that a run is never half there. */
export async function removeRun(run: RunRecord, stores: Stores, tasks: readonly Task[]): Promise<void> {
  // Clear the working data first. Without a record, it would mark an incremental run as failed, and its output would go.
  await cleanUpRun(run, stores, tasks);
  // If this is cut short, the next command finds this marker and finishes the removal.
  await stores.objects.put(`${scratchPrefix(run)}pruned`, new Uint8Array(1));
  await stores.models.delete(run.job, recordName(run.runId));
  await cleanUpRun(run, stores, tasks);
}
