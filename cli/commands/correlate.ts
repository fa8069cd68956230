import { borrow } from "../borrowed.ts";
import type { CommandDefinition } from "../command.ts";

const borrowed = borrow({
  step: "The spacing of the shared clock. Taken from the data if not given.",
  fill: "Fills gaps. If not given, a pair is compared only where both have a value.",
  minCoverage: "Series with less of the clock observed go to rejects. (default: 0)",
  having: "Keeps the series for which this is true, given points, mean, stddev, min and max.",
  clip: "Caps values at this many robust deviations from the series' median.",
});

export const correlate: CommandDefinition = {
  usage: "correlate <input...>",
  about: "Find which series move together, and which leads.",
  groups: ["reading", "relating", "running"],
  flags: borrowed.flags,
  async act(invocation) {
    const [{ performTask }, { describePairs }] = await Promise.all([
      import("../task.ts"),
      import("../terminal/correlate.ts"),
    ]);
    await performTask("correlate", borrowed.apply(invocation), describePairs);
  },
};
