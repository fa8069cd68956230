import { parseDuration } from "../../shared/job/duration.ts";
import { InputError } from "../../shared/job/errors.ts";
import { parseSettings } from "../../shared/job/settings/index.ts";
import { quoted } from "../../shared/job/wording.ts";
import type { WindowsResult } from "../../shared/stages/windows/result.ts";
import type { Invocation } from "../command.ts";
import { forgetQuietDrops } from "../local/prune.ts";
import { performTask } from "../task.ts";
import { printable } from "../terminal/text.ts";
import { describeDrop, describeDropBriefly } from "../terminal/windows.ts";
import { followFiles } from "./files.ts";
import type { Follower } from "./follower.ts";
import { followLines } from "./lines.ts";

const KEPT_DROPS = 500;

/** Makes drop after drop. The first signal lets the one in hand finish; a second ends the process at once. */
export async function follow(invocation: Invocation): Promise<void> {
  const { operands, flags } = invocation;
  const settings = parseSettings(invocation.settings);
  const interval = parseDuration(String(flags.poll ?? "1s"));
  if (!(interval > 0)) {
    throw new InputError(`--poll cannot be ${quoted(String(flags.poll))}: give a length of time such as 1s or 5m.`);
  }
  if (operands.includes("-") && operands.length > 1) {
    throw new InputError("--follow reads either standard input or files. Give - alone, or leave it out.");
  }
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stop.abort());
  let drops = 0;
  const follower: Follower = {
    interval,
    signal: stop.signal,
    async add(paths) {
      const describe = drops === 0 ? describeDrop : describeDropBriefly;
      await performTask<WindowsResult>("windows", { ...invocation, operands: paths }, describe);
      if (++drops % KEPT_DROPS === 0 && flags.stack === undefined) await forgetQuietDrops(flags, KEPT_DROPS);
    },
    warn: (message) => process.stderr.write(`warning: ${printable(message)}\n`),
  };
  await (operands[0] === "-" ? followLines(process.stdin, settings, follower) : followFiles(operands, follower));
}
