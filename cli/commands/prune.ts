import { parseDuration } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import type { RunRef } from "../../shared/core/names.ts";
import { counted } from "../../shared/core/wording.ts";
import { deleteExpired } from "../../shared/engine/history/amend.ts";
import { findOldRuns, type Retention, removeRun } from "../../shared/engine/prune.ts";
import { sum } from "../../shared/math/statistics.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import type { Flags, Invocation } from "../command.ts";
import { forEachJob } from "../stores.ts";
import { printResult } from "../terminal/print.ts";

export async function prune({ flags }: Invocation): Promise<void> {
  const { keep = "0", olderThan = "0s", expired, dryRun } = flags;
  const prunesRuns = flags.keep !== undefined || flags.olderThan !== undefined;
  if (expired && dryRun)
    throw new InputError("--dry-run lists runs, and not what --expired would delete. Leave one out.");
  if (!prunesRuns && !expired) throw new InputError("Say what to keep, as in --keep 10 or --older-than 30d.");
  const retention = { keep: Number(keep), since: Date.now() - parseDuration(String(olderThan)) };

  const pruned = prunesRuns ? await pruneRuns(flags, retention, dryRun === true) : [];
  const points = expired ? sum(await forEachJob(flags, deleteExpired)) : undefined;
  const deleted = prunesRuns ? [counted(pruned.length, "run")] : [];
  if (points !== undefined) deleted.push(counted(points, "stored point"));
  const runs = pruned.map(({ job, runId }) => `${job}  ${runId}\n`).join("");
  const text = `${runs}${dryRun ? "Would delete" : "Deleted"} ${deleted.join(" and ")}.`;
  await printResult(flags, { pruned, points }, text);
}

/** Removes old runs of one job or of all, and returns them. With `dryRun` it only finds them. */
export async function pruneRuns(flags: Flags, retention: Retention, dryRun: boolean): Promise<RunRef[]> {
  if (flags.stack !== undefined) return (await import("../cloud/prune.ts")).pruneStack(flags, retention, dryRun);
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
