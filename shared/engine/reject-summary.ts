import type { RunRef } from "../core/names.ts";
import { counted, listed, quoted } from "../core/wording.ts";
import { sum } from "../math/statistics.ts";
import type { Reject } from "../read/points/rejects.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { rejects as rejectsTable } from "../tables/rejects.ts";
import { writeTable } from "../tables/write.ts";

/** All that was set aside for one reason. */
export interface SetAside {
  readonly reason: string;
  /** Rows in the `rejects` table. */
  readonly entries: number;
  readonly points: number;
  readonly example: Reject;
}

/** Accounts for every row and value that did not end up in a result. */
export interface RejectSummary {
  readonly setAside: readonly SetAside[];
  readonly duplicates: number;
  /** Rows that `--where` left out. */
  readonly filtered: number;
  readonly warnings: readonly string[];
}

export function mergeRejectSummaries(rejectSummaries: readonly Partial<RejectSummary>[]): RejectSummary {
  const byReason = new Map<string, SetAside>();
  for (const next of rejectSummaries.flatMap(({ setAside }) => setAside ?? [])) {
    const known = byReason.get(next.reason);
    byReason.set(
      next.reason,
      known ? { ...known, entries: known.entries + next.entries, points: known.points + next.points } : next,
    );
  }
  return {
    setAside: [...byReason.values()].sort((a, b) => b.points - a.points),
    duplicates: sum(rejectSummaries.map(({ duplicates }) => duplicates ?? 0)),
    filtered: sum(rejectSummaries.map(({ filtered }) => filtered ?? 0)),
    warnings: [...new Set(rejectSummaries.flatMap(({ warnings }) => warnings ?? []))],
  };
}

export function countRejected({ setAside }: RejectSummary): number {
  return sum(setAside.map(({ points }) => points));
}

/** Writes one part of the `rejects` table, and returns their summary. */
export async function setAside(
  objects: ObjectStore,
  run: RunRef,
  part: string,
  rejects: readonly Reject[],
): Promise<RejectSummary> {
  const rows = rejects.map(({ seriesId, ...rest }) => ({ ...rest, series_id: seriesId }));
  await writeTable(objects, run, rejectsTable, rows, part);
  return mergeRejectSummaries([
    { setAside: rejects.map((example) => ({ reason: example.reason, entries: 1, points: example.points, example })) },
  ]);
}

/** Where the data went, for a run that has none left. */
export function explainLosses({ setAside, filtered }: RejectSummary): string {
  const losses = setAside.map(({ reason, points, example: { file, line, seriesId, text } }) => {
    const place = file === undefined ? quoted(seriesId ?? "") : `${file}, line ${line}`;
    return `${counted(points, "value")} set aside because ${reason} (${place}: ${quoted(text)})`;
  });
  return listed([...(filtered > 0 ? [`${counted(filtered, "row")} left out by --where`] : []), ...losses], 3);
}
