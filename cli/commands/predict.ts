import type { CommandDefinition } from "../command.ts";

export const predict: CommandDefinition = {
  usage: "predict <input...>",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("predict is not built yet")),
};
