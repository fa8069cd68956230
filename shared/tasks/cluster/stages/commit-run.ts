import { sum } from "d3-array";
import { nameSeries } from "../../../core/series-names.ts";
import { isoTime } from "../../../core/zone.ts";
import { commit } from "../../../engine/commit.ts";
import { summarizeRun } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { segmentMeans } from "../../../math/statistics.ts";
import { savePage } from "../../../report/kit/page.ts";
import type { Stores } from "../../../stores/stores.ts";
import { rejects } from "../../../tables/rejects.ts";
import { listIncidents } from "../../anomalies/stages/list-incidents.ts";
import { DETECTION_TABLES } from "../../anomalies/tables.ts";
import { type Highlight, highest } from "../explain/highlights.ts";
import { sketchOf } from "../explain/sketch.ts";
import { type Fit, type FoundCluster, findingsOf } from "../findings.ts";
import { findKinds, type Kinds } from "../kinds.ts";
import { type GroupModel, type Model, settingsUsed } from "../model.ts";
import { clustersPage } from "../report/page.ts";
import { reportOf } from "../report/report-data.ts";
import type { ClusterResult, Notable, RunResult } from "../result.ts";
import { CLUSTER_TABLES, kScores } from "../tables.ts";
import { writeClusterTables } from "./cluster-tables.ts";
import type { ShardSummary } from "./label.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

interface RunOutcome {
  readonly model: Model;
  readonly modelRunId: string;
  readonly total: ShardSummary;
  readonly warnings: readonly string[];
  /** None for a prediction. `fits` are by group. */
  readonly fitted?: { readonly fits: readonly Fit[]; readonly kinds: Kinds };
}

/** How a run and a prediction both end: with the small tables, the report and the commit. */
export async function commitRun(state: RunState, stores: Stores, outcome: RunOutcome): Promise<void> {
  const { objects } = stores;
  const { model, modelRunId, total, fitted } = outcome;
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  const groups = total.groups.map((summary, i) => findingsOf(summary, model.groups[i], manifest, fitted?.fits[i]));
  const kinds = fitted?.kinds ?? findKinds(model, total.groups, model.kinds);
  await writeClusterTables(objects, state, groups, kinds);

  const totalOf = (name: "series" | "points" | "chunks" | "inertia" | "holdoutInertia" | "outliers" | "changed") =>
    sum(groups, (group) => group[name]);
  const clusters = groups
    .flatMap((group) => group.largestFirst.map((cluster) => clusterResult(cluster, group.model)))
    .sort((a, b) => b.size - a.size);
  const counts = {
    chunks: totalOf("chunks"),
    k: clusters.length,
    rounds: state.round,
    converged: fitted?.fits.every(({ converged }) => converged) ?? true,
    inertia: totalOf("inertia"),
  };
  const holdoutInertia = manifest.settings.holdout ? totalOf("holdoutInertia") : undefined;
  const totals = { series: totalOf("series"), points: totalOf("points"), rejectSummary: total.rejectSummary };
  const shared = summarizeRun(state, manifest, totals, fitted && settingsUsed(model));
  const detected = await listIncidents(state, stores);
  const notables = (kind: "topOutliers" | "topChanges"): Notable[] =>
    highest(groups.flatMap((group): Highlight[] => group[kind]))
      .slice(0, NOTABLE)
      .map(({ id, metric, start, score }) => ({
        seriesId: id,
        name: nameSeries(id, metric, manifest.roles.id),
        metric: metric || null,
        chunkStart: start === null ? null : isoTime(start),
        score,
      }));
  const unexplained = new Set(groups.flatMap(({ explanation }) => explanation.warnings));
  const result: RunResult = {
    ...detected.result,
    ...shared.result,
    ...counts,
    holdoutInertia,
    sizes: clusters.map(({ size }) => size),
    // A prediction chooses nothing.
    chosen: fitted ? shared.result.chosen : {},
    warnings: [...shared.result.warnings, ...outcome.warnings, ...unexplained, ...detected.warnings],
    clusters,
    kinds: kinds.results,
    outliers: totalOf("outliers"),
    topOutliers: notables("topOutliers"),
    changed: totalOf("changed"),
    topChanges: notables("topChanges"),
    newClusters: groups.flatMap(({ largestFirst }) => largestFirst.filter(({ isNew }) => isNew)).map(({ id }) => id),
    retiredClusters: groups.flatMap(({ retired }) => retired).map(({ id }) => id),
    modelRunId,
  };
  const report = reportOf({ ...result, chosen: shared.result.chosen }, manifest, groups, kinds, detected.report);
  const explained = sum(groups, (group) => sum(group.explained) * (group.chunks / counts.chunks));
  await commit(state, stores, {
    report: await savePage(objects, state, clustersPage(report)),
    startedAt: manifest.startedAt,
    tables: [...CLUSTER_TABLES.filter((table) => fitted || table !== kScores), rejects, ...DETECTION_TABLES],
    row: { ...shared.row, ...counts, holdout_inertia: holdoutInertia, explained_variance: Math.min(1, explained) },
    result,
  });
}

const NOTABLE = 3;
const SHAPE_LENGTH = 32;

function clusterResult(cluster: FoundCluster, model: GroupModel): ClusterResult {
  const { id, name, description, size, mean, typical, examined, traits, outliers } = cluster;
  const shape = new Float32Array(model.grid.fields ? 0 : Math.min(mean.length, SHAPE_LENGTH));
  segmentMeans(mean, shape);
  return {
    cluster: id,
    name,
    metric: model.metricName,
    group: model.group || null,
    size,
    description,
    traits: traits.join("; "),
    outliers,
    example: typical[0]?.id ?? "",
    shape: Array.from(shape, (value) => Number(value.toPrecision(4))),
    sketch: examined.length > 0 ? sketchOf(cluster, model) : undefined,
  };
}
