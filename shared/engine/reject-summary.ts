import { groups, sum } from "d3-array";
import type { RunRef } from "../core/names.ts";
import type { Settings } from "../core/settings/index.ts";
import { counted, listed, quoted } from "../core/wording.ts";
import type { Reject } from "../read/points/rejects.ts";
import { spanFlags } from "../series/values/span.ts";
import { tablePrefix } from "../stores/keys.ts";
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
  /** Rows that `--where` left out, and values outside the span. */
  readonly filtered: number;
  /** Points used, less those that series hold: a counter's first reading gives no change, and a held value was not read. */
  readonly pointsOffset?: number;
  readonly warnings: readonly string[];
}

export function mergeRejectSummaries(parts: readonly Partial<RejectSummary>[]): RejectSummary {
  const all = parts.flatMap(({ setAside = [] }) => setAside);
  const byReason = groups(all, ({ reason }) => reason).map(([, same]) => ({
    ...same[0],
    entries: sum(same, ({ entries }) => entries),
    points: sum(same, ({ points }) => points),
  }));
  return {
    setAside: byReason.sort((a, b) => b.points - a.points),
    duplicates: sum(parts, ({ duplicates }) => duplicates),
    filtered: sum(parts, ({ filtered }) => filtered),
    pointsOffset: sum(parts, ({ pointsOffset }) => pointsOffset),
    warnings: [...new Set(parts.flatMap(({ warnings = [] }) => warnings))],
  };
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
  const each = rejects.map((example) => ({ reason: example.reason, entries: 1, points: example.points, example }));
  return mergeRejectSummaries([{ setAside: each }]);
}

/** Removes a part of the `rejects` table that a stage is about to work out anew. */
export function takeBackRejects(objects: ObjectStore, run: RunRef, part: string): Promise<void> {
  return objects.delete(`${tablePrefix(rejectsTable.name, run)}${part}.parquet`);
}

/** The flags that leave rows out on purpose. */
export function filterFlags(settings: Settings): string {
  return [settings.where && "--where", spanFlags(settings)].filter(Boolean).join(" and ");
}

/** Where the data went, for a run that has none left. */
export function explainLosses({ setAside, filtered }: RejectSummary, settings?: Settings): string {
  const losses = setAside.map(({ reason, points, example: { file, line, seriesId, text } }) => {
    const place = file === undefined ? quoted(seriesId ?? "") : line === undefined ? file : `${file}, line ${line}`;
    return `${counted(points, "value")} set aside because ${reason} (${place}: ${quoted(text)})`;
  });
  const flags = settings ? filterFlags(settings) : "--where";
  return listed([...(filtered > 0 ? [`${counted(filtered, "row")} left out by ${flags}`] : []), ...losses], 3);
}
