import type { CommandDefinition } from "../command.ts";

export const windows: CommandDefinition = {
  usage: "windows <input...>",
  about: "Not built yet.",
  act: () => Promise.reject(new Error("windows is not built yet")),
};
