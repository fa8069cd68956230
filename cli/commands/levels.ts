import type { CommandDefinition } from "../command.ts";

export const levels: CommandDefinition = {
  usage: "levels <input...>",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("levels is not built yet")),
};
