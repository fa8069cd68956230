import { counted, grouped } from "../../core/wording.ts";
import { listing } from "../../report/terminal/columns.ts";
import { describeRunSummary, type StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import type { ForecastResult } from "./result.ts";
import {
  describeRunningOut,
  describeSaving,
  describeSpan,
  describeTrust,
  type Listing,
  listClusters,
  listOversized,
} from "./wording.ts";

const MOST = { runningOut: 10, metrics: 3, oversized: 5 };

function linesOf({ headers, rows }: Listing): string[] {
  const header = headers.map((name) => name.replace("#", "").toLowerCase());
  const lines = listing([header, ...rows.map((row) => row.map(printable))], (column) => headers[column][0] === "#");
  return rows.length > 0 ? [...lines.map((line) => `  ${line}`), ""] : [];
}

export function describeForecast(result: ForecastResult, flags: StoreFlags): string {
  const { series, points, horizon, runOut, runningOut, savings, oversized, headroom } = result;
  const more = runOut - MOST.runningOut;
  return [
    `${bold(`The next ${horizon}`)} of ${counted(series, "series", "series")} (${counted(points, "point")}), ${describeSpan(result)}`,
    "",
    describeRunningOut(result),
    ...runningOut
      .slice(0, MOST.runningOut)
      .map((one) => `  ${bold(printable(one.name))}: ${printable(one.description)}`),
    ...(more > 0 ? [dim(`  and ${grouped(more)} more`)] : []),
    "",
    ...savings
      .slice(0, MOST.metrics)
      .flatMap((saving) => [
        printable(describeSaving(saving, headroom)),
        ...linesOf(listClusters(saving)),
        ...linesOf(listOversized(oversized.filter(({ metric }) => metric === saving.metric).slice(0, MOST.oversized))),
      ]),
    ...describeTrust(result),
    "",
    ...describeRunSummary(
      result,
      flags,
      "SELECT * FROM latest_capacity ORDER BY reaches_limit_at, frees DESC LIMIT 20",
    ),
  ].join("\n");
}
