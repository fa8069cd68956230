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

type Merging = Pick<TaskResult, "duplicates" | "mergedBy" | "filtered" | "filteredBy">;

/** Each as a title and its words, if it happened. */
export function mergedAndLeftOut({ duplicates, mergedBy, filtered, filteredBy = "--where" }: Merging): string[][] {
  const [noun, how] = mergedBy ? ["value", `by --aggregate ${mergedBy}`] : ["duplicate", "by averaging"];
  const merged =
    mergedBy === "step" ? `${counted(duplicates, "event")}, into steps` : `${counted(duplicates, noun)}, ${how}`;
  return [
    ...(duplicates > 0 ? [["Merged", merged]] : []),
    ...(filtered > 0 ? [["Left out", `${counted(filtered, "row")}, by ${filteredBy}`]] : []),
  ];
}

export function describeMergedAndLeftOut(result: Merging): string[] {
  return mergedAndLeftOut(result).flatMap(([title, words]) => section(title, [words]));
}

/** What every task's output ends with: what was chosen, what was set aside, and a query to try. */
export function describeRunSummary(
  result: TaskResult & { readonly report?: string },
  { store, stack, job }: StoreFlags,
  sql: string,
): string[] {
  const { chosen, setAside, report } = result;
  const losses = setAside.map(
    ({ reason, entries, points }) =>
      `${grouped(entries)}${entries === points ? "" : ` (${counted(points, "point")})`}: ${reason}`,
  );
  return [
    ...section("Chose", [asFlags(chosen)].filter(Boolean)),
    ...describeMergedAndLeftOut(result),
    ...section("Set aside", losses),
    ...section("", setAside.length > 0 ? ["The table latest_rejects lists them."] : []),
    ...section("Report", report ? [report] : []),
    ...section("Next", [`seriesflock query "${sql}" ${asFlags(stack ? { stack } : { store, job })}`.trimEnd()]),
  ];
}
