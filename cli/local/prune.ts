import type { RunRef } from "../../shared/core/names.ts";
import { findOldRuns, type Retention, removeRun } from "../../shared/engine/prune.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import { forEachJob } from "../job-stores.ts";
import type { StoreOptions } from "./runner.ts";

/** Removes old runs of one job or of all, and returns them. With `dryRun` it only finds them. */
export async function pruneLocally(
  { store, job }: StoreOptions,
  retention: Retention,
  dryRun: boolean,
): Promise<RunRef[]> {
  const pruned = await forEachJob({ store, job }, async (name, stores) => {
    const old = await findOldRuns(name, retention, stores);
    for (const run of dryRun ? [] : old) await removeRun(run, stores, TASKS);
    return old.map(({ runId }) => ({ job: name, runId }));
  });
  return pruned.flat();
}

/** Prunes the runs of `--follow`, which can make one a second. Those that set something aside stay. */
export async function forgetQuietDrops(
  name: string,
  { store, job = "default" }: StoreOptions,
  keep: number,
): Promise<void> {
  const spares: Retention["spares"] = ({ task, tables }) => task !== name || tables.rejects?.length > 0;
  await pruneLocally({ store, job }, { keep, since: Date.now(), spares }, false);
}
