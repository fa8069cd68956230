import type { CommandDefinition } from "../command.ts";

export const report: CommandDefinition = {
  usage: "report",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("report is not built yet")),
};
