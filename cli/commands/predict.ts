import type { RunResult } from "../../shared/stages/result.ts";
import type { CommandDefinition } from "../command.ts";

export const predict: CommandDefinition = {
  usage: "predict <input...>",
  about: "Assign new data to the clusters of a stored model, read and prepared with that model's settings.",
  groups: ["predicting", "reading", "explaining", "running"],
  toleratedGroups: ["preparing", "clustering"],
  async act(invocation) {
    const [{ performTask }, { describeRun }] = await Promise.all([import("../task.ts"), import("../terminal/run.ts")]);
    await performTask<RunResult>("predict", invocation, describeRun);
  },
};
