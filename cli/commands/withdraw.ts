import { existsSync, realpathSync } from "node:fs";
import { posix } from "node:path";
import { InputError } from "../../shared/core/errors.ts";
import { counted } from "../../shared/core/wording.ts";
import { isoTime } from "../../shared/core/zone.ts";
import * as amend from "../../shared/engine/history/amend.ts";
import type { Invocation } from "../command.ts";
import { withJob } from "../stores.ts";
import { printResult } from "../terminal/print.ts";
import { asTable } from "../terminal/rows.ts";

export async function withdraw({ operands, flags }: Invocation): Promise<void> {
  const [run, undo] = [flags.run as string | undefined, flags.undo === true];
  const lists = operands.length === 0 && run === undefined;
  if (lists && undo) throw new InputError("--undo needs a file, or a --run.");
  const names = operands.map((name) => {
    if (flags.stack === undefined && existsSync(name)) return realpathSync.native(name);
    return name.includes("://") ? name : posix.normalize(name);
  });
  const found = await withJob(flags, async (job, stores) =>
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
  const columns = ["file", "runId", "from", "to", "points", "withdrawn"];
  const done = `\n${undo ? "Restored" : "Withdrew"} ${counted(files.length, "file")}. The next run answers ${undo ? "with" : "without"} those points.`;
  await printResult(flags, { files }, asTable({ columns, rows: files.map(Object.values) }) + (lists ? "" : done));
}
