import type { CommandDefinition } from "../command.ts";

export const correlate: CommandDefinition = {
  usage: "correlate <input...>",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("correlate is not built yet")),
};
