import { asFlags, counted, grouped } from "../../core/wording.ts";
import type { TaskResult } from "../../engine/run-summary.ts";
import { dim, printable } from "./text.ts";

/** Where a command's results are, as its flags said. */
export type StoreFlags = Readonly<Partial<Record<"store" | "stack" | "job", string>>>;

const LABEL_WIDTH = 11;

/** Lines under one label, or nothing if there are none. */
export function section(label: string, lines: readonly string[]): string[] {
  return lines.map((line, i) => dim((i === 0 ? label : "").padEnd(LABEL_WIDTH)) + printable(line));
}

export function describeMergedAndLeftOut(
  result: Pick<TaskResult, "duplicates" | "mergedBy" | "filtered" | "filteredBy">,
): string[] {
  const { duplicates, mergedBy, filtered, filteredBy = "--where" } = result;
  const merged = mergedBy
    ? `${counted(duplicates, "value")}, by --aggregate ${mergedBy}`
    : `${counted(duplicates, "duplicate")}, by averaging`;
  return [
    ...section("Merged", duplicates > 0 ? [merged] : []),
    ...section("Left out", filtered > 0 ? [`${counted(filtered, "row")}, by ${filteredBy}`] : []),
  ];
}

/** What every task's output ends with: what was chosen, what was set aside, and a query to try. */
export function describeRunSummary(
  result: TaskResult & { readonly report?: string },
  { store, stack, job }: StoreFlags,
  sql: string,
): string[] {
  const { chosen, setAside, report } = result;
  return [
    ...section("Chose", [asFlags(chosen)].filter(Boolean)),
    ...describeMergedAndLeftOut(result),
    ...section(
      "Set aside",
      setAside.map(
        ({ reason, entries, points }) =>
          `${grouped(entries)}${entries === points ? "" : ` (${counted(points, "point")})`}: ${reason}`,
      ),
    ),
    ...section("", setAside.length > 0 ? ["The table latest_rejects lists them."] : []),
    ...section("Report", report ? [report] : []),
    ...section("Next", [`seriesflock query "${sql}" ${asFlags(stack ? { stack } : { store, job })}`.trimEnd()]),
  ];
}
