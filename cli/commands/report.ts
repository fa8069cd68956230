import { InputError } from "../../shared/core/errors.ts";
import { quoted } from "../../shared/core/wording.ts";
import type { CommandDefinition } from "../command.ts";
import { sourceOf } from "../source.ts";
import { print } from "../terminal/print.ts";

export const report: CommandDefinition = {
  usage: "report",
  about: "Print the path of the newest run's report.",
  flags: [
    ["--run <ID>", "The report of this run instead."],
    ["--open", "Opens it in the browser."],
  ],
  async act({ flags }) {
    const source = await sourceOf(flags);
    const [record] = (await source.records())
      .filter(({ report, runId }) => report !== undefined && (flags.run ?? runId) === runId)
      .sort((a, b) => b.finishedAt - a.finishedAt);
    if (!record?.report) throw noReport(flags.run, flags.job);
    const { address, path } = await source.report(record.report);
    const found = {
      job: record.job,
      runId: record.runId,
      report: address,
      localReport: path === address ? undefined : path,
    };
    await print(`${flags.json ? JSON.stringify(found) : path}\n`);
    if (flags.open) await (await import("../browser.ts")).openInBrowser(path);
  },
};

function noReport(run: unknown, job?: string): InputError {
  const place = job === undefined ? "" : ` in job ${job}`;
  return new InputError(
    run === undefined
      ? `There is no report${place} yet. Try: seriesflock demo`
      : `There is no report of a run ${quoted(String(run))}${place}. seriesflock runs lists the runs.`,
  );
}
