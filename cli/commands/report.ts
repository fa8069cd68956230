import { InputError } from "../../shared/job/errors.ts";
import { quoted } from "../../shared/job/wording.ts";
import type { CommandDefinition } from "../command.ts";

export const report: CommandDefinition = {
  usage: "report",
  about: "Print the path of the newest run's report.",
  flags: [
    ["--run <ID>", "The report of this run instead."],
    ["--open", "Opens it in the browser."],
  ],
  async act({ flags }) {
    const [{ localRecords }, { localStores }, { openInBrowser }] = await Promise.all([
      import("../local/reader.ts"),
      import("../local/stores.ts"),
      import("../browser.ts"),
    ]);
    const [record] = (await localRecords(flags))
      .filter(({ report, runId }) => report !== undefined && (flags.run ?? runId) === runId)
      .sort((a, b) => b.finishedAt - a.finishedAt);
    if (!record?.report) throw noReport(flags.run, flags.job);
    const address = localStores(flags.store).objects.address(record.report);
    const { job, runId } = record;
    process.stdout.write(`${flags.json ? JSON.stringify({ job, runId, report: address }) : address}\n`);
    if (flags.open) await openInBrowser(address);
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
