import type { CommandDefinition } from "../command.ts";

export const inspect: CommandDefinition = {
  usage: "inspect <input...>",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("inspect is not built yet")),
};
