import { counted, grouped } from "../../core/wording.ts";
import { listing } from "../../report/terminal/columns.ts";
import { describeRunSummary, type StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import type { ForecastResult, MetricSaving } from "./result.ts";
import { describeRunningOut, describeSaving, describeSpan, describeTrust, listingsOf } from "./wording.ts";

const MOST = { runningOut: 10, metrics: 3, oversized: 5 };

export function describeForecast(result: ForecastResult, flags: StoreFlags): string {
  const { series, points, horizon, runOut, runningOut, savings } = result;
  const soonest = runningOut.slice(0, MOST.runningOut);
  const query = "SELECT * FROM latest_capacity ORDER BY reaches_limit_at, frees DESC LIMIT 20";
  return [
    `${bold(`The next ${horizon}`)} of ${counted(series, "series", "series")} (${counted(points, "point")}), ${describeSpan(result)}`,
    "",
    describeRunningOut(result),
    ...soonest.map(({ name, description }) => `  ${bold(printable(name))}: ${printable(description)}`),
    ...(runOut > soonest.length ? [dim(`  and ${grouped(runOut - soonest.length)} more`)] : []),
    "",
    ...savings.slice(0, MOST.metrics).flatMap((saving) => linesOf(saving, result)),
    ...describeTrust(result),
    "",
    ...describeRunSummary(result, flags, query),
  ].join("\n");
}

function linesOf(saving: MetricSaving, result: ForecastResult): string[] {
  const tables = listingsOf(saving, result, MOST.oversized).flatMap(({ headers, rows }) => {
    const header = headers.map((name) => name.replace("#", "").toLowerCase());
    const lines = listing([header, ...rows.map((row) => row.map(printable))], (column) => headers[column][0] === "#");
    return [...lines.map((line) => `  ${line}`), ""];
  });
  return [printable(describeSaving(saving, result.headroom)), ...tables];
}
