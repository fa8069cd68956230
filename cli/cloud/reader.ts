import { InputError } from "../../shared/core/errors.ts";
import { checkJobName } from "../../shared/core/names.ts";
import { listRecords } from "../../shared/tables/records.ts";
import type { Flags, Source } from "../command.ts";
import { queryAthena } from "./athena.ts";
import { fetchReport } from "./report.ts";
import { withStack } from "./stack.ts";

export function stackSource(flags: Flags): Source {
  const job = flags.job === undefined ? undefined : checkJobName(flags.job);
  return {
    records: () => withStack(flags, ({ stores }) => listRecords(stores.models, job)),
    query(sql) {
      if (job === undefined) return withStack(flags, ({ output }) => queryAthena(sql, output));
      throw new InputError(`Athena's tables hold every job. Leave out --job, and add WHERE job = '${job}'.`);
    },
    report: (key) =>
      withStack(flags, async ({ stores: { objects } }) => ({
        address: objects.address(key),
        path: await fetchReport(objects, key),
      })),
  };
}
