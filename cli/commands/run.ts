import type { RunResult } from "../../shared/stages/result.ts";
import type { CommandDefinition } from "../command.ts";

export const run: CommandDefinition = {
  usage: "run <input...>",
  about: "Cluster the series in files, folders or globs, or in - for standard input.",
  groups: ["reading", "preparing", "clustering", "explaining", "running"],
  async act(invocation) {
    const [{ performTask }, { describeRun }] = await Promise.all([import("../task.ts"), import("../terminal/run.ts")]);
    await performTask<RunResult>("run", invocation, describeRun);
  },
};
