import { InputError } from "../../shared/core/errors.ts";
import type { CommandDefinition } from "../command.ts";
import { print, warn } from "../terminal/print.ts";

export const inspect: CommandDefinition = {
  usage: "inspect <input...>",
  about: "Say how the input would be read, and store nothing.",
  groups: ["reading", "selecting", "preparing"],
  async act({ operands, flags, settings }) {
    if (flags.stack !== undefined) throw new InputError("inspect reads local files only. Leave out --stack.");
    const [{ inspectLocally }, { withStandardInput }, { describeInspection }] = await Promise.all([
      import("../local/inspect.ts"),
      import("../stdin.ts"),
      import("../terminal/inspect.ts"),
    ]);
    const inspection = await withStandardInput(operands, (inputs) => inspectLocally(inputs, settings));
    inspection.warnings.forEach(warn);
    await print(`${flags.json ? JSON.stringify(inspection) : describeInspection(inspection)}\n`);
  },
};
