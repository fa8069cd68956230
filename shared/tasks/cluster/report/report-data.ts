import { DAY, HOUR, MONTH, parseDuration, WEEK, YEAR } from "../../../core/duration.ts";
import { nameSeries } from "../../../core/series-names.ts";
import { counted, grouped, shortened } from "../../../core/wording.ts";
import { wallTime } from "../../../core/zone.ts";
import type { TaskResult } from "../../../engine/run-summary.ts";
import { lowest } from "../../../math/ranking.ts";
import { indices } from "../../../math/statistics.ts";
import { address } from "../../../report/kit/addresses.ts";
import { swatch } from "../../../report/kit/blocks.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { PALETTE } from "../../../report/kit/tones.ts";
import type { RunNotes } from "../../../report/task-notes.ts";
import type { DetectionResult, IncidentReport } from "../../anomalies/result.ts";
import { type FoundCluster, type GroupFindings, largestFirst } from "../explain/findings.ts";
import type { Highlight } from "../explain/highlights.ts";
import type { KindResult } from "../result.ts";

/** What the page tells of a run or a prediction as a whole. */
export interface RunFacts
  extends RunNotes,
    Pick<DetectionResult, "incidents" | "statuses" | "runningOut">,
    Pick<TaskResult, "duplicates" | "mergedBy" | "filtered" | "filteredBy"> {
  readonly modelRunId: string;
  /** The first few, as the user named them, and how many files all of them came to. */
  readonly inputs: readonly string[];
  readonly files: number;
  readonly idColumns: readonly string[];
  /** The settings that would repeat it. */
  readonly flags: string;
  readonly chunks: number;
  readonly outliers: number;
  readonly changed: number;
  readonly incidentReport: IncidentReport;
  readonly kinds: readonly KindResult[];
  readonly entities: readonly { readonly name: string; readonly kind: number }[];
}

export interface Drawn extends FoundCluster {
  readonly tone: number;
}

/** One group, such as a metric. */
export interface GroupData extends GroupFindings {
  readonly runId: string;
  readonly idColumns: readonly string[];
  readonly clusters: readonly Drawn[];
  /** Its section's title and id. */
  readonly title: string;
  readonly anchor: string;
}

export interface ReportData extends RunFacts {
  /** Those that have members, largest first. */
  readonly groups: readonly GroupData[];
  /** Those that a prediction left empty. */
  readonly emptyGroups: readonly string[];
}

export function reportDataOf(run: RunFacts, groups: readonly GroupFindings[]): ReportData {
  const filled = groups.filter(({ chunks }) => chunks > 0).sort((a, b) => b.chunks - a.chunks);
  return {
    ...run,
    groups: filled.map((group, i) => ({
      ...group,
      runId: run.runId,
      idColumns: run.idColumns,
      clusters: withTones(group.clusters),
      title: groups.length > 1 ? shortened(group.model.group, 80) || "Unnamed" : "Clusters",
      anchor: i === 0 ? "clusters" : `clusters-${i + 1}`,
    })),
    emptyGroups: groups.flatMap(({ chunks, model }) => (chunks > 0 ? [] : model.group)),
  };
}

/** A colour follows its id from run to run, unless a larger cluster has it and another is free. */
function withTones(clusters: readonly FoundCluster[]): Drawn[] {
  const owners = new Map(
    largestFirst(clusters)
      .toReversed()
      .map(({ id }) => [id % PALETTE.length, id]),
  );
  const free = indices(PALETTE.length).filter((tone) => !owners.has(tone));
  return clusters.map((cluster) => {
    const own = cluster.id % PALETTE.length;
    return { ...cluster, tone: owners.get(own) === cluster.id ? own : (free.shift() ?? own) };
  });
}

/** Those that have members, largest first. */
export const filledClusters = ({ clusters }: GroupData): Drawn[] =>
  largestFirst(clusters).filter(({ size }) => size > 0);

export const clusterLink = ({ id, name, tone }: Drawn): Html =>
  html`<a href="${address({ cluster: id })}">${swatch(tone, name)}</a>`;

/** The highest scores of all groups, each with its group. */
export function topOfAll<T extends Highlight>(
  { groups }: ReportData,
  of: (group: GroupData) => readonly T[],
  count: number,
): (T & { readonly group: GroupData })[] {
  const all = groups.flatMap((group) => of(group).map((highlight) => ({ ...highlight, group })));
  return lowest(all, count, ({ score }) => -score);
}

const PERIODS = new Map([
  [HOUR, "hour"],
  [DAY, "day"],
  [WEEK, "week"],
  [MONTH, "month"],
  [YEAR, "year"],
]);

/** What gets a cluster, as one and as many. All groups of a run have the same. */
export function nounsOf({ model: { grid, settings } }: GroupData): readonly [string, string] {
  if (grid.fields) return ["record", "records"];
  if (settings.chunk === undefined) return ["series", "series"];
  const noun = PERIODS.get(parseDuration(settings.chunk)) ?? "chunk";
  return [noun, `${noun}s`];
}

export const countMembers = (group: GroupData, count: number): string => counted(count, ...nounsOf(group));

/** A series, or one chunk of it. */
type Named = Pick<Highlight, "id" | "metric" | "start">;

export const nameOf = ({ idColumns }: GroupData, { id, metric }: Omit<Named, "start">): string =>
  nameSeries(id, metric, idColumns);

export const addressOf = ({ id, start }: Named): string => address({ series: id, at: start });

export const seriesLink = (group: GroupData, chunk: Named): Html =>
  html`<a href="${addressOf(chunk)}">${nameOf(group, chunk)}</a>`;

export const nameStart = ({ model }: GroupData, start: number): string => wallTime(start, model.settings.timezone);

/** A series, with its day if it was cut into days. */
export function nameChunk(group: GroupData, chunk: Named): string {
  return nameOf(group, chunk) + (chunk.start === null ? "" : `, ${nameStart(group, chunk.start)}`);
}

/** "a, b and c", or "a, b and 5 more". */
export function inWords(items: readonly Content[], total = items.length): Content[] {
  const all = total > items.length ? [...items, `${grouped(total - items.length)} more`] : items;
  return all.map((item, i) => [i > 0 && (i === all.length - 1 ? " and " : ", "), item]);
}

/** `FROM <table> WHERE` the rows are this run's. */
export const fromRun = ({ runId }: { readonly runId: string }, table: string): string =>
  `FROM ${table} WHERE run_id = '${runId}'`;
