import { parseDuration } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import type { Task } from "../../shared/engine/task.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";
import type { Invocation } from "../command.ts";
import { forgetQuietDrops } from "../commands/prune.ts";
import { performTask } from "../task.ts";
import { followFiles } from "./files.ts";
import type { Follower } from "./follower.ts";
import { followLines } from "./lines.ts";

const KEPT_DROPS = 500;

/** Makes drop after drop. The first signal lets the one in hand finish; a second ends the process at once. */
export async function follow(task: Task, invocation: Invocation): Promise<void> {
  const { operands, flags } = invocation;
  if (flags.stack !== undefined) {
    throw new InputError("--follow works on a local store. A deployed job follows its folder in the input bucket.");
  }
  const settings = parseSettings(invocation.settings);
  if (operands.includes("-") && operands.length > 1) {
    throw new InputError("--follow reads either standard input or files. Give - alone, or leave it out.");
  }
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stop.abort());
  let drops = 0;
  const follower: Follower = {
    interval: parseDuration(String(flags.poll ?? "1s")),
    signal: stop.signal,
    async add(paths) {
      const describe = (drops > 0 && task.incremental?.describeBriefly) || task.describe;
      await performTask({ ...task, describe }, { ...invocation, operands: paths });
      if (++drops % KEPT_DROPS === 0) await forgetQuietDrops(task.name, flags, KEPT_DROPS);
    },
  };
  await (operands[0] === "-" ? followLines(process.stdin, settings, follower) : followFiles(operands, follower));
}
