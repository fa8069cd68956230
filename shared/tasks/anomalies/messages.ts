// Incidents in the terminal.

import { figure } from "../../core/figures.ts";
import { asFlags, counted, grouped } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import type { TaskResult } from "../../engine/run-summary.ts";
import type { StoreFlags } from "../../report/terminal/run-summary.ts";
import { bold, dim, printable } from "../../report/terminal/text.ts";
import { hasNews, headline, newsOf, type Stored, titleOf } from "./news.ts";
import type { Incident } from "./result.ts";

const SHOWN = { first: 5, news: 10, ongoing: 3, runningOut: 5 };

/** The lines that a run's output starts with; none if it has no incidents. */
export function incidentLines(result: Stored, flags: StoreFlags & { readonly all?: boolean } = {}): string[] {
  const { all, store, stack, job } = flags;
  const { incidents = 0, topIncidents = [], hasMovedOn } = result;
  if (incidents === 0) return [];
  const isFirst = !hasMovedOn && topIncidents.every(({ previousStatus }) => !previousStatus);
  const news = newsOf(result).slice(0, SHOWN.news);
  const ongoing = topIncidents.filter(({ status }) => status === "ongoing").slice(0, SHOWN.ongoing);
  const leading = isFirst
    ? topIncidents.filter(({ status }) => status !== "muted").slice(0, SHOWN.first)
    : [...news, ...ongoing];
  const shown = all ? [...new Set([...leading, ...topIncidents])] : leading;
  const width = Math.max(...shown.map(({ when }) => when.length));
  const line = (one: Incident): string => {
    const notes = dim(`(${isFirst ? "" : `#${one.id}, `}score ${figure(one.score)})`);
    return `${isFirst ? "" : titleOf(one).padEnd(10)}${one.when.padEnd(width)}  ${printable(one.description)} ${notes}`;
  };
  const tangled = leading.find(({ series, status }) => series > 1 && (isFirst || status !== "ongoing"));
  const hint =
    tangled && `For its likely cause: seriesflock explain ${asFlags({ incident: tangled.id, store, stack, job })}`;
  const rest = isFirst ? "" : `Also ${countsOf(result, shown)}. `;
  return [
    bold(isFirst ? counted(incidents, "incident") : headline(result) || "Nothing new"),
    "",
    ...shown.flatMap((one) => (one === tangled ? [line(one), dim(printable(`  ${hint}`))] : line(one))),
    ...(incidents > shown.length ? [dim(`${rest}The table latest_incidents lists them all.`)] : []),
    "",
  ];
}

export function runningOutLines({ runningOut = [] }: Stored): string[] {
  const lines = runningOut
    .slice(0, SHOWN.runningOut)
    .map(({ name, description }) => printable(`${name}: ${description}`));
  const rest = runningOut.length > lines.length ? [dim("There are more: seriesflock forecast lists them all.")] : [];
  return lines.length > 0 ? [bold("Runs out within two weeks"), "", ...lines, ...rest, ""] : [];
}

/** Such as "2 ongoing, 5 resolved", of those that are not shown. */
function countsOf({ statuses }: Stored, shown: readonly Incident[] = []): string {
  return Object.entries(statuses ?? {})
    .map(([status, count]) => [status, count - shown.filter((one) => one.status === status).length] as const)
    .flatMap(([status, count]) => (count > 0 ? `${grouped(count)} ${status}` : []))
    .join(", ");
}

/** All that a job prints when its data has moved on and there is nothing to tell. */
export function describeQuietRun(result: Stored & TaskResult & { readonly report?: string }): string | undefined {
  const { hasMovedOn, searchedUntil, series, topIncidents = [], report } = result;
  if (!hasMovedOn || !searchedUntil || hasNews(result)) return undefined;
  const ongoing = topIncidents.find(({ status }) => status === "ongoing");
  const example = ongoing ? ` Still going on: #${ongoing.id}, ${ongoing.when}, ${printable(ongoing.description)}` : "";
  const [soonest] = result.runningOut ?? [];
  const ending = soonest ? printable(` Runs out: ${soonest.name}, ${soonest.description}.`) : "";
  return [
    `${bold("Nothing new")} in ${counted(series, "series", "series")}, up to ${wallTime(Date.parse(searchedUntil))} UTC.`,
    `${countsOf(result) || "No incidents"}.${ending}${example}`,
    dim(`Report: ${printable(report ?? "")}`),
  ].join("\n");
}
