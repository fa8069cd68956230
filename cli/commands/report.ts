import { greatest } from "d3-array";
import { errorMessage, InputError, SeriesFlockError } from "../../shared/core/errors.ts";
import { quoted } from "../../shared/core/wording.ts";
import { listRecords } from "../../shared/tables/records.ts";
import { fetchReport } from "../cloud/report.ts";
import type { Invocation } from "../command.ts";
import { withStores } from "../stores.ts";
import { printResult } from "../terminal/print.ts";

export function report({ flags }: Invocation): Promise<void> {
  return withStores(flags, async ({ models, objects }, stack) => {
    const records = await listRecords(models, flags.job);
    const wanted = records.filter(({ report, runId }) => report !== undefined && (flags.run ?? runId) === runId);
    const { job, runId, report: key } = greatest(wanted, ({ finishedAt }) => finishedAt) ?? {};
    const place = flags.job === undefined ? "" : ` in job ${flags.job}`;
    if (!key && flags.run === undefined) throw new InputError(`There is no report${place} yet. Try: seriesflock demo`);
    if (!key)
      throw new InputError(
        `There is no report of a run ${quoted(String(flags.run))}${place}. seriesflock runs lists the runs.`,
      );
    const report = objects.address(key);
    const localReport = stack && (await fetchReport(objects, key));
    await printResult(flags, { job, runId, report, localReport }, localReport ?? report);
    if (flags.open) await openInBrowser(localReport ?? report);
  });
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
