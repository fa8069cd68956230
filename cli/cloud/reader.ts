import { InputError } from "../../shared/job/errors.ts";
import { checkJobName } from "../../shared/job/names.ts";
import type { QueryResult } from "../../shared/tables/query.ts";
import { listRecords, type RunRecord } from "../../shared/tables/records.ts";
import type { Flags } from "../command.ts";
import { queryAthena } from "./athena.ts";
import { withStack } from "./stack.ts";

/** The finished runs of a stack, job by job and newest first. */
export function stackRecords(flags: Flags): Promise<RunRecord[]> {
  const job = flags.job === undefined ? undefined : checkJobName(flags.job);
  return withStack(flags, ({ stores }) => listRecords(stores.models, job));
}

export function queryStack(sql: string, flags: Flags): Promise<QueryResult> {
  if (flags.job !== undefined) {
    throw new InputError(
      `Athena's tables hold every job. Leave out --job, and add WHERE job = '${checkJobName(flags.job)}'.`,
    );
  }
  return withStack(flags, ({ output }) => queryAthena(sql, output));
}
