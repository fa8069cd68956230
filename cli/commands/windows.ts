import { InputError } from "../../shared/job/errors.ts";
import type { WindowsResult } from "../../shared/stages/windows/result.ts";
import type { CommandDefinition } from "../command.ts";

export const windows: CommandDefinition = {
  usage: "windows <input...>",
  about: "Add events to a job's event-time windows, and find where their distributions moved.",
  groups: ["reading", "windowing", "running"],
  flags: [
    ["--follow", "Keeps reading a folder, a glob or standard input, until it ends or Ctrl-C."],
    ["--poll <LENGTH>", "With --follow, how often to look for more. (default: 1s)"],
  ],
  async act(invocation) {
    if (invocation.flags.follow && invocation.flags.stack !== undefined) {
      throw new InputError("--follow works on a local store. A deployed job follows its folder in the input bucket.");
    }
    if (invocation.flags.follow) return (await import("../follow/index.ts")).follow(invocation);
    const [{ performTask }, { describeDrop }] = await Promise.all([
      import("../task.ts"),
      import("../terminal/windows.ts"),
    ]);
    await performTask<WindowsResult>("windows", invocation, describeDrop);
  },
};
