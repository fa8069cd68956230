import type { RunRef } from "../core/names.ts";
import type { Settings, SettingsInput } from "../core/settings/index.ts";
import { asFlags, counted } from "../core/wording.ts";
import { sum } from "../math/statistics.ts";
import { spanFlags } from "../series/values/span.ts";
import type { runs } from "../tables/runs.ts";
import type { Row } from "../tables/table.ts";
import type { HistorySummary } from "./history/state.ts";
import type { Manifest } from "./input/plan.ts";
import { filterFlags, mergeRejectSummaries, type RejectSummary } from "./reject-summary.ts";

/** What every task reports. Each value read is in one of `points`, `duplicates` and `rejected`. */
export interface TaskResult<Chosen = SettingsInput & Readonly<Record<string, unknown>>> {
  readonly job: string;
  readonly runId: string;
  readonly series: number;
  /** Points used, after duplicates were merged. */
  readonly points: number;
  /** Values merged into another of the same series and instant, or with `aggregate`, of the same step. */
  readonly duplicates: number;
  /** Rows and values set aside, in whole chunks too. */
  readonly rejected: number;
  /** How they were merged, if not by their mean. */
  readonly mergedBy?: string;
  /** Rows that `where` left out, and values outside the span of `since`, `until` and `last`. */
  readonly filtered: number;
  /** Those flags, where a span was given. */
  readonly filteredBy?: string;
  readonly setAside: readonly { readonly reason: string; readonly entries: number; readonly points: number }[];
  /** The settings that were left open, as they were worked out. */
  readonly chosen: Chosen;
  readonly warnings: readonly string[];
  /** The files that this run parsed. With `history`, only those that the job had not seen. */
  readonly filesRead: number;
  /** The region whose holidays the job expects. Its next run takes it from here. */
  readonly holidays?: string;
  /** With `history`: what is kept. */
  readonly history?: HistorySummary;
  /** With `history`: why there is too little data for an answer so far. The task's own fields are then absent. */
  readonly waiting?: string;
  /** With `history`: nothing was new, so this is the result of that earlier run. */
  readonly sameAs?: string;
}

/** False for a run that only waits, or that repeats an earlier one: it has nothing to announce. */
export function hasFindings({ waiting, sameAs }: TaskResult): boolean {
  return waiting === undefined && sameAs === undefined;
}

export interface Totals {
  readonly series: number;
  readonly points: number;
  readonly rejectSummary: RejectSummary;
}

/** No series is in two shards, so counts add up. */
export function mergeTotals(a: Totals, b: Totals): Totals {
  return {
    series: a.series + b.series,
    points: a.points + b.points,
    rejectSummary: mergeRejectSummaries([a.rejectSummary, b.rejectSummary]),
  };
}

/** The part of a result, and of a row in `runs`, that all tasks share. `used` has the values chosen for unset settings. */
export function summarizeRun(
  { job, runId }: RunRef,
  manifest: Pick<Manifest, "settings" | "roles" | "files" | "history" | "agreed" | "holidays">,
  { series, points: held, rejectSummary }: Totals,
  used: object = {},
): { result: TaskResult; row: Row<typeof runs> } {
  const { settings, roles, files, history, agreed, holidays } = manifest;
  const points = held + (rejectSummary.pointsOffset ?? 0);
  const isOpen = (name: string): boolean => {
    const given = settings[name as keyof Settings];
    return given === undefined || given === "auto" || (name === "k" && String(given).includes(".."));
  };
  const chosen: SettingsInput = Object.fromEntries(
    Object.entries({ ...roles, ...used }).filter(
      ([name, value]) => isOpen(name) && value !== undefined && String(value) !== "",
    ),
  );
  const { duplicates, filtered, setAside } = rejectSummary;
  const counts = { series, points, rejected: sum(setAside.map((one) => one.points)), duplicates };
  const warnings = [...rejectSummary.warnings, ...(agreed?.warnings ?? [])];
  const usualShare = agreed?.varying.length ? 0.01 : 0.2;
  if (duplicates > usualShare * points && !settings.aggregate && !roles.eachRow)
    warnings.push(duplicatesWarning(duplicates, manifest));
  const { workers: _, guesses, ...stored } = { ...settings, ...chosen };
  return {
    result: {
      job,
      runId,
      ...counts,
      filtered,
      setAside: setAside.map(({ reason, entries, points }) => ({ reason, entries, points })),
      chosen,
      warnings,
      filesRead: history?.filesRead ?? files,
      ...(history && { history: history.summary }),
      ...(holidays && { holidays }),
      ...(settings.aggregate && settings.aggregate !== "mean" && { mergedBy: settings.aggregate }),
      ...(guesses?.events && { mergedBy: "step" }),
      ...(spanFlags(settings) && { filteredBy: filterFlags(settings) }),
    },
    row: { settings: JSON.stringify(stored), ...counts },
  };
}

function duplicatesWarning(duplicates: number, { roles, agreed }: Pick<Manifest, "roles" | "agreed">): string {
  const varying = agreed?.varying ?? [];
  const byId =
    varying.length > 0
      ? `If they are of different series, give ${asFlags({ id: [...roles.id, ...varying.slice(0, 3)] })}.`
      : "If a further column tells them apart, add it to --id.";
  return `${counted(duplicates, "value")} shared a series and an instant with another, and were averaged. ${byId} If each is an event, such as a sale, give --each-row event.`;
}
