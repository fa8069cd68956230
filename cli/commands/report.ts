import { greatest } from "d3-array";
import { errorMessage, InputError, SeriesFlockError } from "../../shared/core/errors.ts";
import { quoted } from "../../shared/core/wording.ts";
import { listRecords } from "../../shared/tables/records.ts";
import { fetchReport } from "../cloud/report.ts";
import type { Flags, Invocation } from "../command.ts";
import { withStores } from "../stores.ts";
import { printResult } from "../terminal/print.ts";

export function report({ flags }: Invocation): Promise<void> {
  return withStores(flags, async ({ models, objects }) => {
    const records = await listRecords(models, flags.job);
    const wanted = records.filter(({ report, runId }) => report !== undefined && (flags.run ?? runId) === runId);
    const { job, runId, report: key } = greatest(wanted, ({ finishedAt }) => finishedAt) ?? {};
    if (!key) throw noReport(flags);
    const report = objects.address(key);
    const localReport = flags.stack === undefined ? undefined : await fetchReport(objects, key);
    await printResult(flags, { job, runId, report, localReport }, localReport ?? report);
    if (flags.open) await openInBrowser(localReport ?? report);
  });
}

function noReport({ run, job }: Flags): InputError {
  const place = job === undefined ? "" : ` in job ${job}`;
  return new InputError(
    run === undefined
      ? `There is no report${place} yet. Try: seriesflock demo`
      : `There is no report of a run ${quoted(String(run))}${place}. seriesflock runs lists the runs.`,
  );
}

/** With the program that `BROWSER` names, or else the system's own. It does not wait for the browser to close. */
async function openInBrowser(path: string): Promise<void> {
  const { default: open } = await import("open");
  await open(path, process.env.BROWSER ? { app: { name: process.env.BROWSER } } : {}).catch((cause: unknown) => {
    throw new SeriesFlockError(
      `The report cannot be opened (${errorMessage(cause)}). Open the file in a browser, or name one in BROWSER.`,
      { cause },
    );
  });
}
