import type { RunResult } from "../../shared/stages/result.ts";
import type { CommandDefinition } from "../command.ts";

export const run: CommandDefinition = {
  usage: "run <input...>",
  about: "Cluster the series in files, folders or globs, or in - for standard input.",
  groups: ["reading", "preparing", "clustering", "explaining", "running"],
  flags: [["--dry-run", "Prints the plan, with its estimated time and cost on AWS, and runs nothing."]],
  async act(invocation) {
    if (invocation.flags.dryRun) return (await import("../cloud/dry-run.ts")).dryRun(invocation);
    const [{ performTask }, { describeRun }] = await Promise.all([import("../task.ts"), import("../terminal/run.ts")]);
    await performTask<RunResult>("run", invocation, describeRun);
  },
};
