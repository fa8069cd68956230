import { borrow } from "../borrowed.ts";
import type { CommandDefinition } from "../command.ts";

const borrowed = borrow({
  k: "The number of levels. (default: 3)",
  having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
});

export const levels: CommandDefinition = {
  usage: "levels <input...>",
  about: "Find each series' typical values, such as idle, normal and peak.",
  groups: ["reading", "running"],
  flags: borrowed.flags,
  async act(invocation) {
    const [{ performTask }, { describeLevels }] = await Promise.all([
      import("../task.ts"),
      import("../terminal/levels.ts"),
    ]);
    await performTask("levels", borrowed.apply(invocation), describeLevels);
  },
};
