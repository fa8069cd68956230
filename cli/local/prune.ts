import { checkJobName, type RunRef } from "../../shared/core/names.ts";
import { findOldRuns, type Retention, removeRun } from "../../shared/engine/prune.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import { withJobLock } from "./lock.ts";
import type { StoreOptions } from "./runner.ts";
import { DEFAULT_STORE, localStores } from "./stores.ts";

/** Removes old runs of one job or of all, and returns them. With `dryRun` it only finds them. */
export async function pruneLocally(
  { store = DEFAULT_STORE, job }: StoreOptions,
  retention: Retention,
  dryRun: boolean,
): Promise<RunRef[]> {
  const stores = localStores(store);
  const pruned: RunRef[] = [];
  for (const name of job === undefined ? await stores.models.jobs() : [checkJobName(job)]) {
    await withJobLock(store, name, async () => {
      for (const run of await findOldRuns(name, retention, stores)) {
        if (!dryRun) await removeRun(run, stores, TASKS);
        pruned.push({ job: name, runId: run.runId });
      }
    });
  }
  return pruned;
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
