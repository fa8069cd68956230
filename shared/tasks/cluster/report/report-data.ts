import { DAY, HOUR, MONTH, parseDuration, WEEK, YEAR } from "../../../core/duration.ts";
import { nameSeries } from "../../../core/series-names.ts";
import { counted, shortened } from "../../../core/wording.ts";
import { wallTime } from "../../../core/zone.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { extent } from "../../../math/thinning.ts";
import { link } from "../../../report/kit/addresses.ts";
import type { Html } from "../../../report/kit/html.ts";
import { instantAt } from "../../../series/positions.ts";
import type { IncidentReport } from "../../anomalies/result.ts";
import { type ChangeHighlight, type Highlight, highest } from "../explain/highlights.ts";
import type { Member } from "../explain/members.ts";
import type { GroupFindings } from "../findings.ts";
import type { Kinds } from "../kinds.ts";
import type { RunResult } from "../result.ts";
import type { ClusterSettings } from "../settings/index.ts";

const PERIODS = { [HOUR]: "hour", [DAY]: "day", [WEEK]: "week", [MONTH]: "month", [YEAR]: "year" };

/** A run or a prediction, and its ways of naming things. */
export interface Report extends RunResult {
  readonly manifest: Manifest<ClusterSettings>;
  readonly isTable: boolean;
  /** The length of a chunk, if series are cut. */
  readonly period?: number;
  /** What gets a cluster, as one and as many. */
  readonly nouns: readonly [string, string];
  /** Those that have members, largest first. */
  readonly groups: readonly Group[];
  /** Those that a prediction left empty. */
  readonly emptyGroups: readonly string[];
  readonly entities: Kinds["members"];
  readonly shownIncidents: IncidentReport["incidents"];
  readonly shownOutliers: readonly (Highlight & { readonly group: Group })[];
  readonly shownChanges: readonly (ChangeHighlight & { readonly group: Group })[];
  readonly wasSearched: boolean;
  /** The first and the last time of the input, if that is known. */
  readonly covered?: readonly [number, number];
  count(members: number): string;
  timeOf(instant: number): string;
  nameOf(series: Pick<Member, "id" | "metric">): string;
  linkTo(chunk: Pick<Member, "id" | "metric" | "start">): Html;
}

export interface Group extends GroupFindings {
  readonly title: string;
  readonly anchor: string;
}

export function reportOf(
  result: RunResult,
  manifest: Manifest<ClusterSettings>,
  findings: readonly GroupFindings[],
  kinds: Kinds,
  { incidents, searched }: IncidentReport,
): Report {
  const { settings, roles, dated } = manifest;
  const isTable = manifest.roles.layout === "table";
  const groups = findings
    .filter(({ chunks }) => chunks > 0)
    .sort((a, b) => b.chunks - a.chunks)
    .map((group, i) => ({
      ...group,
      title: findings.length > 1 ? shortened(group.model.group, 80) || "Unnamed" : "Clusters",
      anchor: i === 0 ? "clusters" : `clusters-${i + 1}`,
    }));
  const period = settings.chunk === undefined ? undefined : parseDuration(settings.chunk);
  const noun = isTable ? "record" : period === undefined ? "series" : (PERIODS[period] ?? "chunk");
  const nouns = [noun, noun === "series" ? noun : `${noun}s`] as const;
  const nameOf = ({ id, metric }: Pick<Member, "id" | "metric">): string => nameSeries(id, metric, roles.id);
  return {
    ...result,
    manifest,
    isTable,
    period,
    nouns,
    groups,
    emptyGroups: findings.flatMap(({ chunks, model }) => (chunks > 0 ? [] : model.group)),
    entities: kinds.members,
    shownIncidents: incidents,
    shownOutliers: highest(groups.flatMap((group) => group.topOutliers.map((one) => ({ ...one, group })))),
    shownChanges: highest(groups.flatMap((group) => group.topChanges.map((one) => ({ ...one, group })))),
    wasSearched: Boolean(searched),
    covered: searched ?? (dated ? coveredBy(groups, period ?? 0) : undefined),
    count: (members: number): string => counted(members, ...nouns),
    timeOf: (instant: number): string => wallTime(instant, settings.timezone),
    nameOf,
    linkTo: (chunk: Pick<Member, "id" | "metric" | "start">): Html =>
      link({ series: chunk.id, at: chunk.start }, nameOf(chunk)),
  };
}

function coveredBy(groups: readonly GroupFindings[], period: number): readonly [number, number] | undefined {
  const times = groups.flatMap(({ model: { grid }, clusters }) =>
    grid.align === "window"
      ? [grid.origin, instantAt(grid, grid.length - 1)]
      : clusters.flatMap(({ starts }) => starts.flatMap(([start]) => [start, start + period])),
  );
  return times.length > 0 ? extent(times) : undefined;
}
