import type { RunResult } from "../../shared/tasks/cluster/result.ts";
import type { CommandDefinition } from "../command.ts";
import { sourceOf } from "../source.ts";
import { print } from "../terminal/print.ts";

export const runs: CommandDefinition = {
  usage: "runs",
  about: "List the finished runs, newest first.",
  async act({ flags }) {
    const { asTable } = await import("../terminal/rows.ts");
    const source = await sourceOf(flags);
    const records = (await source.records()).sort((a, b) => b.finishedAt - a.finishedAt);
    const listed = records.map(({ job, runId, task, startedAt, finishedAt, result }) => {
      const { series = null, chunks = null, k = null } = result as Partial<RunResult>;
      const seconds = (finishedAt - startedAt) / 1000;
      return { job, runId, task, finishedAt: new Date(finishedAt).toISOString(), seconds, series, chunks, k };
    });
    if (flags.json) await print(`${JSON.stringify({ runs: listed })}\n`);
    else if (listed.length === 0) process.stderr.write("There are no runs yet. Try: seriesflock demo\n");
    else await print(asTable({ columns: Object.keys(listed[0]), rows: listed.map(Object.values) }));
  },
};
