import { InputError } from "../../shared/core/errors.ts";
import { quoted } from "../../shared/core/wording.ts";
import type { CommandDefinition } from "../command.ts";
import { sourceOf } from "../source.ts";
import { print } from "../terminal/print.ts";

export const query: CommandDefinition = {
  usage: "query <sql>",
  about: "Read the result tables with SQL.",
  flags: [["--format <table|csv|json>", "How to print the rows. (default: table)"]],
  async act({ operands: [sql], flags }) {
    const { ROW_FORMATS } = await import("../terminal/rows.ts");
    const name = String(flags.format ?? (flags.json ? "json" : "table"));
    const format = ROW_FORMATS.get(name);
    if (!format)
      throw new InputError(`--format cannot be ${quoted(name)}: give one of ${[...ROW_FORMATS.keys()].join(", ")}.`);
    const source = await sourceOf(flags);
    await print(format(await source.query(sql)));
  },
};
