import { InputError } from "../../shared/core/errors.ts";
import { counted, quoted } from "../../shared/core/wording.ts";
import { deleteExpired } from "../../shared/engine/history/amend.ts";
import { sum } from "../../shared/math/statistics.ts";
import type { Invocation } from "../command.ts";
import { lengthOf } from "../flags.ts";
import { pruneRuns } from "../prune.ts";
import { forEachJob } from "../stores.ts";
import { printResult } from "../terminal/print.ts";

export async function prune({ flags }: Invocation): Promise<void> {
  const { keep = "0", olderThan = "0s", expired, dryRun } = flags;
  const prunesRuns = flags.keep !== undefined || flags.olderThan !== undefined;
  if (expired && dryRun)
    throw new InputError("--dry-run lists runs, and not what --expired would delete. Leave one out.");
  if (!prunesRuns && !expired) throw new InputError("Say what to keep, as in --keep 10 or --older-than 30d.");
  if (!/^\d+$/.test(String(keep)))
    throw new InputError(`--keep cannot be ${quoted(String(keep))}: give a whole number.`);
  const retention = { keep: Number(keep), since: Date.now() - lengthOf("--older-than", olderThan, "30d", 0) };

  const pruned = prunesRuns ? await pruneRuns(flags, retention, dryRun === true) : [];
  const points = expired ? sum(await forEachJob(flags, deleteExpired)) : undefined;
  const deleted = [
    prunesRuns && counted(pruned.length, "run"),
    points !== undefined && counted(points, "stored point"),
  ];
  const runs = pruned.map(({ job, runId }) => `${job}  ${runId}\n`).join("");
  const text = `${runs}${dryRun ? "Would delete" : "Deleted"} ${deleted.filter(Boolean).join(" and ")}.`;
  await printResult(flags, { pruned, points }, text);
}
