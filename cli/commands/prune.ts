import { InputError } from "../../shared/core/errors.ts";
import { counted, quoted } from "../../shared/core/wording.ts";
import type { CommandDefinition, Flags } from "../command.ts";
import { lengthOf } from "../flags.ts";
import { print } from "../terminal/print.ts";

export const prune: CommandDefinition = {
  usage: "prune",
  about: "Delete old runs. Each task's newest run stays, and with it the newest model.",
  flags: [
    ["--keep <N>", "Keeps each job's N newest runs."],
    ["--older-than <LENGTH>", "Deletes only runs that finished longer ago than this, such as 30d."],
    ["--expired", "Deletes a history's expired and withdrawn points now, instead of after a week."],
    ["--dry-run", "Lists the runs, and deletes nothing."],
  ],
  async act({ flags }) {
    const keep = String(flags.keep ?? 0);
    const prunesRuns = flags.keep !== undefined || flags.olderThan !== undefined;
    if (flags.expired && flags.dryRun)
      throw new InputError("--dry-run lists runs, and not what --expired would delete. Leave one out.");
    if (!prunesRuns && !flags.expired) {
      throw new InputError("Say what to keep, as in --keep 10 or --older-than 30d.");
    }
    if (!/^\d+$/.test(keep)) throw new InputError(`--keep cannot be ${quoted(keep)}: give a whole number.`);

    const remove =
      flags.stack === undefined
        ? (await import("../local/prune.ts")).pruneLocally
        : (await import("../cloud/prune.ts")).pruneStack;
    const retention = {
      keep: Number(keep),
      since: Date.now() - lengthOf("--older-than", flags.olderThan ?? "0s", "30d", 0),
    };
    const pruned = prunesRuns ? await remove(flags, retention, flags.dryRun === true) : [];
    const points = flags.expired ? await pruneHistories(flags) : undefined;
    const deleted = [
      ...(prunesRuns ? [counted(pruned.length, "run")] : []),
      ...(points === undefined ? [] : [counted(points, "stored point")]),
    ];
    const lines = flags.json
      ? [JSON.stringify({ pruned, points })]
      : [
          ...pruned.map(({ job, runId }) => `${job}  ${runId}`),
          `${flags.dryRun ? "Would delete" : "Deleted"} ${deleted.join(" and ")}.`,
        ];
    await print(`${lines.join("\n")}\n`);
  },
};

async function pruneHistories(flags: Flags): Promise<number> {
  const [{ forEachJob }, { deleteExpired }] = await Promise.all([
    import("../job-stores.ts"),
    import("../../shared/engine/history/amend.ts"),
  ]);
  return (await forEachJob(flags, deleteExpired)).reduce((total, points) => total + points, 0);
}
