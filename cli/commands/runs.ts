import { listRecords } from "../../shared/tables/records.ts";
import type { RunResult } from "../../shared/tasks/cluster/result.ts";
import type { Invocation } from "../command.ts";
import { withStores } from "../stores.ts";
import { printResult } from "../terminal/print.ts";
import { asTable } from "../terminal/rows.ts";

export async function runs({ flags }: Invocation): Promise<void> {
  const records = await withStores(flags, ({ models }) => listRecords(models, flags.job));
  records.sort((a, b) => b.finishedAt - a.finishedAt);
  const runs = records.map(({ job, runId, task, startedAt, finishedAt, result }) => {
    const { series = null, chunks = null, k = null } = result as Partial<RunResult>;
    const seconds = (finishedAt - startedAt) / 1000;
    return { job, runId, task, finishedAt: new Date(finishedAt).toISOString(), seconds, series, chunks, k };
  });
  if (runs.length === 0 && !flags.json) process.stderr.write("There are no runs yet. Try: seriesflock demo\n");
  else
    await printResult(flags, { runs }, asTable({ columns: Object.keys(runs[0] ?? {}), rows: runs.map(Object.values) }));
}
