import { parseDuration } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import { counted, quoted } from "../../shared/core/wording.ts";
import type { CommandDefinition } from "../command.ts";

export const prune: CommandDefinition = {
  usage: "prune",
  about: "Delete old runs. Each task's newest run stays, and with it the newest model.",
  flags: [
    ["--keep <N>", "Keeps each job's N newest runs."],
    ["--older-than <LENGTH>", "Deletes only runs that finished longer ago than this, such as 30d."],
    ["--dry-run", "Lists the runs, and deletes nothing."],
  ],
  async act({ flags }) {
    const [keep, age] = [String(flags.keep ?? 0), String(flags.olderThan ?? "0s")];
    if (flags.keep === undefined && flags.olderThan === undefined) {
      throw new InputError("Say what to keep, as in --keep 10 or --older-than 30d.");
    }
    if (!/^\d+$/.test(keep)) throw new InputError(`--keep cannot be ${quoted(keep)}: give a whole number.`);
    if (Number.isNaN(parseDuration(age)))
      throw new InputError(`--older-than cannot be ${quoted(age)}: give a length of time such as 30d.`);

    const remove =
      flags.stack === undefined
        ? (await import("../local/prune.ts")).pruneLocally
        : (await import("../cloud/prune.ts")).pruneStack;
    const pruned = await remove(
      flags,
      { keep: Number(keep), since: Date.now() - parseDuration(age) },
      flags.dryRun === true,
    );
    const summary = `${flags.dryRun ? "Would delete" : "Deleted"} ${counted(pruned.length, "run")}.`;
    const lines = flags.json
      ? [JSON.stringify({ pruned })]
      : [...pruned.map(({ job, runId }) => `${job}  ${runId}`), summary];
    process.stdout.write(`${lines.join("\n")}\n`);
  },
};
