import { groups as groupBy } from "d3-array";
import { figure, percent } from "../../core/figures.ts";
import { counted, grouped, listed, shortened } from "../../core/wording.ts";
import { sum } from "../../math/statistics.ts";
import { padded } from "../../report/terminal/padding.ts";
import { describeRunSummary, type StoreFlags, section } from "../../report/terminal/run-summary.ts";
import { bold, cyan, dim, printable, sparkline } from "../../report/terminal/text.ts";
import { incidentLines, runningOutLines } from "../anomalies/messages.ts";
import type { ClusterResult, Notable, RunResult } from "./result.ts";

/** Lines for the kinds and the clusters together, so that the whole answer fits a screen. */
const ROOM = 22;
const LEAST_ROOM = 8;
/** Characters in a line that lists a group's clusters. */
const WIDTH = 110;
const NEXT_QUERY =
  "SELECT series_id, cluster, outlier_score FROM latest_assignments ORDER BY outlier_score DESC LIMIT 10";

export function describeRun(result: RunResult, flags: StoreFlags & { readonly all?: boolean }): string {
  const { all = false } = flags;
  const kinds = kindLines(result, all);
  const { series, chunks, points, k, inertia, holdoutInertia, runId, modelRunId } = result;
  const isTable = result.clusters[0].shape.length === 0;
  const things = (chunks === series ? "" : `${counted(chunks, "chunk")} of `) + counted(series, "series", "series");
  const cost = (value: number): string => String(Number(value.toPrecision(6)));
  const costs = holdoutInertia === undefined ? [] : [`${cost(inertia)} in the fit, ${cost(holdoutInertia)} held out`];
  const ids = (clusters: readonly number[]): string[] => (clusters.length > 0 ? [listed(clusters.map(String))] : []);
  return [
    ...incidentLines(result, flags),
    ...runningOutLines(result),
    ...kinds,
    `${bold(counted(k, "cluster"))} in ${isTable ? counted(chunks, "record") : `${things} (${counted(points, "point")})`}`,
    "",
    ...groupLines(result, all ? Number.POSITIVE_INFINITY : Math.max(LEAST_ROOM, ROOM - kinds.length)),
    ...section("Model", modelRunId === runId ? [] : [`from run ${modelRunId}`]),
    ...section("New ids", ids(result.newClusters)),
    ...section("Retired", ids(result.retiredClusters)),
    ...section("Outliers", notables(grouped(result.outliers), result.topOutliers, all)),
    ...section("Changed", notables(counted(result.changed, "series", "series"), result.topChanges, all)),
    ...section("Inertia", costs),
    ...describeRunSummary(result, flags, NEXT_QUERY),
  ].join("\n");
}

function kindLines({ kinds = [] }: RunResult, all: boolean): string[] {
  if (kinds.length === 0) return [];
  const total = sum(kinds.map(({ size }) => size));
  const rows = padded(
    kinds.map(({ size }) => [grouped(size).padStart(5), percent(size / total).padStart(4)]),
    () => true,
  );
  return [
    `${bold(counted(kinds.length, "kind"))} among ${grouped(total)} entities, across their metrics`,
    ...kinds.flatMap(({ name, example, traits }, i) => [
      [...rows[i], bold(printable(name)), dim(`like ${printable(shortened(example, 30))}`)].join("  "),
      ...(all ? traits.map(({ metric, words }) => INDENT + printable(`${metric}: ${words}`)) : []),
    ]),
    "",
  ];
}

const INDENT = " ".repeat(7);

interface Group {
  /** Its name and size; empty if it is the only one. */
  readonly title: string;
  readonly own: readonly ClusterResult[];
  readonly total: number;
}

/** The fullest of three layouts that fits: clusters with their descriptions, without them, or a line for each group. */
function groupLines(result: RunResult, room: number): string[] {
  const all = groupsOf(result);
  // No layout has room for more.
  const groups = all.slice(0, room + 1);
  const layOut = (isFull: boolean): string[] =>
    groups.flatMap(({ title, own, total }) =>
      title && own.length === 1
        ? `${title} #${own[0].cluster} ${bold(printable(own[0].name))}${isFull ? `: ${printable(own[0].description)}` : ""}`
        : [...(title ? [title] : []), ...clusterLines(own, total, isFull)],
    );
  const full = layOut(true);
  if (full.length <= room) return [...full, ""];
  const named = layOut(false);
  const lines = named.length < room || groups.length === 1 ? named : groups.map(groupLine);
  const hidden = lines.length + all.length - groups.length - (room - 1);
  const more = hidden > 0 ? `And ${counted(hidden, groups.length > 1 ? "more group" : "smaller cluster")}. ` : "";
  return [...lines.slice(0, room - 1), dim(`${more}--all describes every cluster, as the report does.`), ""];
}

/** Largest first. Those with one cluster come last. */
function groupsOf({ clusters, chunks, series }: RunResult): Group[] {
  const groups = groupBy(clusters, ({ group }) => group).map(([name, own]) => {
    const total = sum(own.map(({ size }) => size));
    const members = chunks === series ? counted(total, "series", "series") : counted(total, "chunk");
    return { title: name ? `${bold(printable(shortened(name, 80)))} ${dim(`(${members})`)}` : "", own, total };
  });
  const isPlain = ({ own }: Group): number => Number(own.length === 1);
  return groups
    .filter(({ total }) => total > 0)
    .sort((a, b) => isPlain(a) - isPlain(b) || b.total - a.total || a.own[0].cluster - b.own[0].cluster);
}

/** As many of its largest clusters as fit. */
function groupLine({ title, own, total }: Group): string {
  const items = own.map(({ size, name }) => `${percent(size / total)} ${printable(name)}`);
  const room = WIDTH - (own[0].group?.length ?? 0) - 25;
  const shown = items.filter((_, i) => i === 0 || items.slice(0, i + 1).join("; ").length <= room);
  return `${title}  ${shown.join("; ")}${shown.length < own.length ? dim(`; ${own.length - shown.length} more`) : ""}`;
}

/** For each cluster its id, size, share, sketch and name, and below them its description and its attributes. */
function clusterLines(clusters: readonly ClusterResult[], total: number, isFull: boolean): string[] {
  const rows = padded(
    clusters.map(({ cluster, size, sketch }) => [
      `#${cluster}`.padStart(5),
      grouped(size).padStart(5),
      percent(size / total).padStart(4),
      sketch ? `${sparkline(sketch.heights)} ${sketch.over.padEnd(4)}` : "",
    ]),
    (column) => column < 3,
  );
  return clusters.flatMap(({ name, description, traits }, i) => [
    [...rows[i].slice(0, 3), ...(rows[i][3] ? [cyan(rows[i][3])] : []), bold(printable(name ?? ""))].join("  "),
    ...(isFull ? [INDENT + printable(description)] : []),
    ...(isFull && traits ? [INDENT + dim(printable(shortened(traits, 100)))] : []),
  ]);
}

function notables(count: string, top: readonly Notable[], all: boolean): string[] {
  if (top.length === 0) return [];
  const named = top.map(({ name, chunkStart, score }) => {
    const when = chunkStart === null ? "" : ` at ${chunkStart}`;
    return `${name}${when} (score ${figure(score)})`;
  });
  return all ? [`${count}, led by`, ...named.map((one) => `  ${one}`)] : [`${count}, led by ${named[0]}`];
}
