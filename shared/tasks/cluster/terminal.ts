import { figure, percent } from "../../core/figures.ts";
import { counted, grouped, listed, shortened } from "../../core/wording.ts";
import { sum } from "../../math/statistics.ts";
import { padded } from "../../report/terminal/padding.ts";
import type { StoreFlags } from "../../report/terminal/run-summary.ts";
import { describeRunSummary, section } from "../../report/terminal/run-summary.ts";
import { bold, cyan, dim, printable, sparkline } from "../../report/terminal/text.ts";
import { incidentLines } from "../anomalies/messages.ts";
import type { ClusterResult, Notable, RunResult } from "./result.ts";

/** With several groups, the terminal shows about this many clusters, and at least a few of each group that it shows. */
const SHOWN = { clusters: 36, groups: 12, ofOneGroup: 50 };

const isTable = ({ clusters }: RunResult): boolean => clusters[0].shape.length === 0;

export function describeRun(result: RunResult, flags: StoreFlags): string {
  const { series, chunks, points, k, inertia, holdoutInertia, runId, modelRunId, newClusters, retiredClusters } =
    result;
  const things = (chunks === series ? "" : `${counted(chunks, "chunk")} of `) + counted(series, "series", "series");
  const cost = (value: number): string => String(Number(value.toPrecision(6)));
  const ids = (clusters: readonly number[]): string[] => (clusters.length > 0 ? [listed(clusters.map(String))] : []);
  return [
    ...incidentLines(result),
    `${bold(counted(k, "cluster"))} in ${isTable(result) ? counted(chunks, "record") : `${things} (${counted(points, "point")})`}`,
    "",
    ...groupLines(result),
    ...section("Model", modelRunId === runId ? [] : [`from run ${modelRunId}`]),
    ...section("New ids", ids(newClusters)),
    ...section("Retired", ids(retiredClusters)),
    ...section("Outliers", notables(grouped(result.outliers), result.topOutliers)),
    ...section("Changed", notables(counted(result.changed, "series", "series"), result.topChanges)),
    ...section(
      "Inertia",
      holdoutInertia === undefined ? [] : [`${cost(inertia)} in the fit, ${cost(holdoutInertia)} held out`],
    ),
    ...describeRunSummary(
      result,
      flags,
      "SELECT series_id, cluster, outlier_score FROM latest_assignments ORDER BY outlier_score DESC LIMIT 10",
    ),
  ].join("\n");
}

/** The clusters of each group under its name, largest group first. */
function groupLines({ clusters, chunks, series }: RunResult): string[] {
  const byName = new Map<string | null, ClusterResult[]>();
  for (const cluster of clusters) byName.set(cluster.group, [...(byName.get(cluster.group) ?? []), cluster]);
  const groups = Array.from(byName, ([name, own]) => ({ name, own, total: sum(own.map(({ size }) => size)) }))
    .filter(({ total }) => total > 0)
    // Those with one cluster take one line each, and come last.
    .sort(
      (a, b) =>
        Number(a.own.length === 1) - Number(b.own.length === 1) ||
        b.total - a.total ||
        a.own[0].cluster - b.own[0].cluster,
    );
  const shown = groups.slice(0, SHOWN.groups);
  const each = groups.length > 1 ? Math.floor(SHOWN.clusters / shown.length) : SHOWN.ofOneGroup;
  const lines = shown.flatMap(({ name, own, total }) => {
    const members = chunks === series ? counted(total, "series", "series") : counted(total, "chunk");
    const rest = own.slice(each);
    const title = name && `${bold(printable(shortened(name, 80)))} ${dim(`(${members})`)}`;
    if (title && own.length === 1)
      return [`${title} #${own[0].cluster} ${bold(printable(own[0].name))}: ${printable(own[0].description)}`];
    return [
      ...(title ? [title] : []),
      ...clusterLines(own.slice(0, each), total),
      ...(rest.length > 0 ? [dim(`  and ${counted(rest.length, "smaller cluster")}`)] : []),
      "",
    ];
  });
  const others = groups.slice(shown.length).map(({ name }) => printable(shortened(name ?? "", 40)));
  const isPart = others.length > 0 || shown.some(({ own }) => own.length > each);
  return [
    ...lines,
    ...(lines.at(-1) ? [""] : []),
    ...(others.length > 0 ? [dim(`Not shown: ${listed(others, 5)}.`)] : []),
    ...(isPart ? [dim("The report and the table latest_clusters have every cluster."), ""] : []),
  ];
}

/** For each cluster its id, size, share, sketch and name, and below them its description and its attributes. */
function clusterLines(clusters: readonly ClusterResult[], total: number): string[] {
  const rows = padded(
    clusters.map(({ cluster, size, sketch }) => [
      `#${cluster}`.padStart(5),
      grouped(size).padStart(5),
      percent(size / total).padStart(4),
      sketch ? `${sparkline(sketch.heights, 0, 1)} ${sketch.over.padEnd(4)}` : "",
    ]),
    (column) => column < 3,
  );
  const indent = " ".repeat(rows[0][0].length + 2);
  return clusters.flatMap(({ name, description, traits }, i) => [
    [...rows[i].slice(0, 3), ...(rows[i][3] ? [cyan(rows[i][3])] : []), bold(printable(name ?? ""))].join("  "),
    indent + printable(description),
    ...(traits ? [indent + dim(printable(shortened(traits, 100)))] : []),
  ]);
}

function notables(count: string, top: readonly Notable[]): string[] {
  if (top.length === 0) return [];
  const named = top.map(({ name, chunkStart, score }) => {
    const when = chunkStart === null ? "" : ` at ${chunkStart}`;
    return `  ${name}${when} (score ${figure(score)})`;
  });
  return [`${count}, led by`, ...named];
}
