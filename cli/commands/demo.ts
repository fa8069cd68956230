import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorMessage, InputError } from "../../shared/core/errors.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { clusterTask } from "../../shared/tasks/cluster/task.ts";
import type { Invocation } from "../command.ts";
import { DEMO_SETTINGS, demoCsv } from "../demo-fleet.ts";
import { performTask } from "../task.ts";

export function demo({ flags, settings }: Invocation): Promise<void> {
  process.stderr.write(
    "This fleet is synthetic: a week of generated CPU use, with four planted incidents. No real host was measured.\n",
  );
  const chunk = settings.align === undefined ? DEMO_SETTINGS.chunk : undefined;
  return withTemporaryFolder((folder) => {
    const path = String(flags.save ?? join(folder, "synthetic-fleet.csv"));
    save(path, demoCsv());
    // Not by the command run, which would post these incidents to SERIESFLOCK_NOTIFY.
    return performTask(clusterTask, { operands: [path], flags, settings: { chunk, ...settings } });
  });
}

/** Refuses to overwrite anything else. */
function save(path: string, csv: string): void {
  try {
    if (!existsSync(path) || readFileSync(path, "utf8") !== csv) writeFileSync(path, csv, { flag: "wx" });
  } catch (cause) {
    const reason = existsSync(path) ? "it exists, and holds something else" : errorMessage(cause);
    throw new InputError(`--save ${path} cannot be written (${reason}). Give a new file in an existing folder.`);
  }
}
