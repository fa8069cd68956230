import { InputError } from "../../shared/core/errors.ts";
import { queryStore } from "../../shared/tables/query.ts";
import { TABLES } from "../../shared/tasks/registry.ts";
import type { Invocation } from "../command.ts";
import { withStores } from "../stores.ts";
import { print } from "../terminal/print.ts";
import { ROW_FORMATS } from "../terminal/rows.ts";

export async function query({ operands: [sql], flags }: Invocation): Promise<void> {
  if (flags.stack !== undefined && flags.job !== undefined)
    throw new InputError(`Athena's tables hold every job. Leave out --job, and add WHERE job = '${flags.job}'.`);
  const result = await withStores(flags, async (stores, stack) =>
    stack ? (await import("../cloud/athena.ts")).queryAthena(sql, stack) : queryStore(sql, TABLES, stores, flags.job),
  );
  await print(ROW_FORMATS[String(flags.format ?? (flags.json ? "json" : "table"))](result));
}
