import { figure } from "../../core/figures.ts";
import { counted, grouped, listed, readableId, shortened } from "../../core/wording.ts";
import { aligned } from "../../report/terminal/columns.ts";
import type { StoreFlags } from "../../report/terminal/run-summary.ts";
import { describeRunSummary, section } from "../../report/terminal/run-summary.ts";
import { bold, cyan, dim, printable, sparkline } from "../../report/terminal/text.ts";
import { incidentLines } from "../anomalies/messages.ts";
import type { Notable, RunResult } from "./result.ts";

const SHAPE_COLUMN = 3;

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
    ...clusterLines(result),
    "",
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

/** A row for each cluster, and under its description the attributes that set it apart. */
function clusterLines({ clusters, chunks }: RunResult): string[] {
  const values = clusters.flatMap(({ shape }) => shape);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [header, ...rows] = aligned(
    [
      ["cluster", "size", "share", values.length > 0 ? "shape" : ""],
      ...clusters.map(({ cluster, size, shape }) => [
        String(cluster),
        grouped(size),
        `${((100 * size) / chunks).toFixed(1)}%`,
        sparkline(shape, low, high),
      ]),
    ],
    (column) => column < SHAPE_COLUMN,
  );
  const indent = " ".repeat(header.join("  ").length + 2);
  return [
    dim([...header, "description"].join("  ")),
    ...clusters.flatMap(({ description, traits }, i) => [
      [...rows[i].with(SHAPE_COLUMN, cyan(rows[i][SHAPE_COLUMN])), printable(description)].join("  "),
      ...(traits ? [indent + dim(printable(shortened(traits, 100)))] : []),
    ]),
  ];
}

function notables(count: string, top: readonly Notable[]): string[] {
  if (top.length === 0) return [];
  const named = top.map(({ seriesId, chunkStart, score }) => {
    const when = chunkStart === null ? "" : ` at ${chunkStart}`;
    return `  ${shortened(readableId(seriesId), 60)}${when} (score ${figure(score)})`;
  });
  return [`${count}, led by`, ...named];
}
