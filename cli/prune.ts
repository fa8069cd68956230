import type { RunRef } from "../shared/core/names.ts";
import { findOldRuns, type Retention, removeRun } from "../shared/engine/prune.ts";
import { TASKS } from "../shared/tasks/registry.ts";
import type { Flags } from "./command.ts";
import { forEachJob } from "./stores.ts";

/** Removes old runs of one job or of all, and returns them. With `dryRun` it only finds them. */
export async function pruneRuns(flags: Flags, retention: Retention, dryRun: boolean): Promise<RunRef[]> {
  if (flags.stack !== undefined) return (await import("./cloud/prune.ts")).pruneStack(flags, retention, dryRun);
  const pruned = await forEachJob(flags, async (job, stores) => {
    const old = await findOldRuns(job, retention, stores);
    for (const run of dryRun ? [] : old) await removeRun(run, stores, TASKS);
    return old.map(({ runId }) => ({ job, runId }));
  });
  return pruned.flat();
}

/** Prunes the runs of `--follow`, which can make one a second. Those that set something aside stay. */
export async function forgetQuietDrops(name: string, { store, job = "default" }: Flags, keep: number): Promise<void> {
  const spares: Retention["spares"] = ({ task, tables }) => task !== name || tables.rejects?.length > 0;
  await pruneRuns({ store, job }, { keep, since: Date.now(), spares }, false);
}
