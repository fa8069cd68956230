import { existsSync, realpathSync } from "node:fs";
import { posix } from "node:path";
import { InputError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/wording.ts";
import { isoTime } from "../../shared/core/zone.ts";
import type { KeptFile } from "../../shared/engine/history/state.ts";
import type { CommandDefinition } from "../command.ts";
import { print } from "../terminal/print.ts";

export const withdraw: CommandDefinition = {
  usage: "withdraw [file...]",
  about: "Take a wrong file out of a job's history, as if it had never been read. Alone, list the history's files.",
  flags: [
    ["--run <ID>", "The version that this run read, instead of the last. Without a file, all that it read."],
    ["--undo", "Makes a withdrawn file count again, within a week."],
  ],
  async act({ operands, flags }) {
    const [{ forEachJob }, amend, { asTable }] = await Promise.all([
      import("../job-stores.ts"),
      import("../../shared/engine/history/amend.ts"),
      import("../terminal/rows.ts"),
    ]);
    const [run, undo] = [flags.run as string | undefined, flags.undo === true];
    const lists = operands.length === 0 && run === undefined;
    if (lists && undo) throw new InputError("--undo needs a file, or a --run.");
    const names = operands.map((name) =>
      flags.stack === undefined && existsSync(name)
        ? realpathSync.native(name)
        : name.includes("://")
          ? name
          : posix.normalize(name),
    );
    const [found] = await forEachJob<readonly KeptFile[]>(
      { ...flags, job: flags.job ?? "default" },
      async (job, stores) =>
        lists ? (await amend.historyOf(job, stores)).history.files : amend.withdraw(job, { names, run, undo }, stores),
    );
    const files = found.map(({ key, runId, oldest, newest, points, withdrawnAt }) => ({
      file: key,
      runId,
      from: isoTime(oldest),
      to: isoTime(newest),
      points,
      withdrawn: lists ? withdrawnAt !== undefined : !undo,
    }));
    const table = asTable({
      columns: ["file", "runId", "from", "to", "points", "withdrawn"],
      rows: files.map(Object.values),
    });
    const done = `${undo ? "Restored" : "Withdrew"} ${counted(files.length, "file")}. The next run answers ${undo ? "with" : "without"} those points.\n`;
    await print(flags.json ? `${JSON.stringify({ files })}\n` : table + (lists ? "" : done));
  },
};
