import { InputError } from "../../shared/core/errors.ts";
import { quoted } from "../../shared/core/wording.ts";
import type { Invocation } from "../command.ts";
import { queryLocally } from "../local/query.ts";
import { print } from "../terminal/print.ts";
import { ROW_FORMATS } from "../terminal/rows.ts";

export async function query({ operands: [sql], flags }: Invocation): Promise<void> {
  const name = String(flags.format ?? (flags.json ? "json" : "table"));
  const format = ROW_FORMATS.get(name);
  if (!format)
    throw new InputError(`--format cannot be ${quoted(name)}: give one of ${[...ROW_FORMATS.keys()].join(", ")}.`);
  if (flags.stack === undefined) return print(format(await queryLocally(sql, flags)));
  if (flags.job !== undefined)
    throw new InputError(`Athena's tables hold every job. Leave out --job, and add WHERE job = '${flags.job}'.`);
  const [{ withStack }, { queryAthena }] = await Promise.all([
    import("../cloud/stack.ts"),
    import("../cloud/athena.ts"),
  ]);
  await print(format(await withStack(flags, ({ output }) => queryAthena(sql, output))));
}
