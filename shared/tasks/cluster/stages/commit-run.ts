import { nameSeries } from "../../../core/series-names.ts";
import { describeSettings } from "../../../core/settings/index.ts";
import { preparing } from "../../../core/settings/preparing.ts";
import { reading } from "../../../core/settings/reading.ts";
import { running } from "../../../core/settings/running.ts";
import { selecting } from "../../../core/settings/selecting.ts";
import { asFlags } from "../../../core/wording.ts";
import { isoTime } from "../../../core/zone.ts";
import { commit } from "../../../engine/commit.ts";
import { summarizeRun } from "../../../engine/run-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { doublesFrom } from "../../../math/pooled.ts";
import { lowest } from "../../../math/ranking.ts";
import { segmentMeans, sum } from "../../../math/statistics.ts";
import { rescale } from "../../../math/vectors.ts";
import { savePage } from "../../../report/kit/page.ts";
import type { Stores } from "../../../stores/stores.ts";
import { rejects } from "../../../tables/rejects.ts";
import { detecting } from "../../anomalies/settings.ts";
import { listIncidents } from "../../anomalies/stages/list-incidents.ts";
import { DETECTION_TABLES } from "../../anomalies/tables.ts";
import { explainAttributes } from "../explain/attributes/explanation.ts";
import { nameTraits } from "../explain/describe/traits.ts";
import { type Fit, type FoundCluster, type GroupFindings, largestFirst, turnover } from "../explain/findings.ts";
import type { Highlight } from "../explain/highlights.ts";
import { explainedVariance } from "../explain/projection.ts";
import { sketchOf } from "../explain/sketch.ts";
import { curvesOf, envelopeOf } from "../explain/summary.ts";
import { findKinds, type Kinds } from "../kinds.ts";
import type { GroupModel, Model } from "../model.ts";
import { predicting } from "../predict/settings.ts";
import { clustersPage } from "../report/page.ts";
import type { ClusterResult, Notable, RunResult } from "../result.ts";
import { clustering } from "../settings/clustering.ts";
import { explaining } from "../settings/explaining.ts";
import type { ClusterSettings, ClusterSettingsInput } from "../settings/index.ts";
import { CLUSTER_TABLES, kScores } from "../tables.ts";
import { writeClusterTables } from "./cluster-tables.ts";
import type { GroupSummary, ShardSummary } from "./label.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

interface RunOutcome {
  readonly model: Model;
  readonly modelRunId: string;
  readonly total: ShardSummary;
  /** A prediction takes them from its model. */
  readonly kinds?: Kinds;
  /** The values that open settings took. */
  readonly used?: ClusterSettingsInput;
  readonly warnings: readonly string[];
  /** By group. A prediction has none. */
  readonly fits?: readonly Fit[];
}

/** How a run and a prediction both end: with the small tables, the report and the commit. */
export async function commitRun(state: RunState, stores: Stores, outcome: RunOutcome): Promise<void> {
  const { objects } = stores;
  const { model, modelRunId, total, used, fits } = outcome;
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  const groups = total.groups.map((summary, i) => findingsOf(summary, model.groups[i], manifest.settings, fits?.[i]));
  const kinds = outcome.kinds ?? findKinds(model, total.groups, model.kinds);
  await writeClusterTables(objects, state, groups, kinds);

  const totalOf = (of: (group: GroupFindings) => number): number => sum(groups.map(of));
  const sizes = largestFirst(groups.flatMap(({ clusters }) => clusters)).map(({ size }) => size);
  const counts = {
    chunks: sum(sizes),
    k: sizes.length,
    rounds: state.round,
    converged: fits?.every(({ converged }) => converged) ?? true,
    inertia: totalOf(({ inertia }) => inertia),
  };
  const holdoutInertia = manifest.settings.holdout ? totalOf((group) => group.holdoutInertia) : undefined;
  const turnovers = groups.map(({ clusters, fit }) => turnover(clusters, fit));
  const totals = {
    series: totalOf(({ series }) => series),
    points: totalOf(({ points }) => points),
    rejectSummary: total.rejectSummary,
  };
  const shared = summarizeRun(state, manifest, totals, used);
  const idColumns = manifest.roles.id;
  const detected = await listIncidents(state, stores);
  const result: RunResult = {
    ...detected.result,
    ...shared.result,
    ...counts,
    holdoutInertia,
    sizes,
    // A prediction chooses nothing.
    chosen: fits ? shared.result.chosen : {},
    warnings: [
      ...shared.result.warnings,
      ...outcome.warnings,
      ...new Set(groups.flatMap(({ explanation }) => explanation.warnings)),
      ...detected.warnings,
    ],
    clusters: groups
      .flatMap((group) => largestFirst(group.clusters).map((cluster) => clusterResult(cluster, group)))
      .sort((a, b) => b.size - a.size),
    kinds: kinds.results,
    outliers: totalOf(({ outliers }) => outliers),
    topOutliers: notables(groups, "outliers", idColumns),
    changed: totalOf(({ highlights }) => highlights.changed),
    topChanges: notables(groups, "changes", idColumns),
    newClusters: turnovers.flatMap(({ came }) => came.map(({ id }) => id)),
    retiredClusters: turnovers.flatMap(({ went }) => went.map(({ cluster }) => cluster)),
    modelRunId,
  };
  const flags = asFlags({ ...settingsAsked(manifest.settings), ...shared.result.chosen });
  const { inputs, files } = manifest;
  const run = { ...result, entities: kinds.members, incidentReport: detected.report, flags, inputs, files, idColumns };
  const explained = totalOf((group) => sum(group.explained) * (group.chunks / counts.chunks));
  await commit(state, stores, {
    report: await savePage(objects, state, clustersPage(run, groups)),
    startedAt: manifest.startedAt,
    tables: [...CLUSTER_TABLES.filter((table) => fits || table !== kScores), rejects, ...DETECTION_TABLES],
    row: { ...shared.row, ...counts, holdout_inertia: holdoutInertia, explained_variance: Math.min(1, explained) },
    result,
  });
}

function findingsOf(summary: GroupSummary, model: GroupModel, settings: ClusterSettings, fit?: Fit): GroupFindings {
  const { highlights } = summary;
  const explanation = explainAttributes(summary.attributes, model.ids, settings);
  const { portraits, ids } = model;
  const clusters = summary.clusters.map((cluster, i): FoundCluster => {
    const [profile, { size, total }] = [portraits[i], cluster];
    return {
      ...cluster,
      id: ids[i],
      name: profile.name,
      profile,
      // Single precision, since the sum's last digits depend on the shards.
      mean: size > 0 ? new Float32Array(rescale(doublesFrom(total), 0, 1 / size)) : profile.envelope.p50,
      envelope: fit || size === 0 ? profile.envelope : envelopeOf(curvesOf(cluster.sampled)),
      traits: explanation.traits[i],
      outliers: highlights.outlierCounts[i],
    };
  });
  const [chunks, outliers] = [sum(clusters.map(({ size }) => size)), sum(highlights.outlierCounts)];
  const explained = chunks > 0 ? explainedVariance(summary.scatter, chunks, model.projection) : [0, 0];
  return { ...summary, model, fit, clusters, explanation, explained, chunks, outliers };
}

/** Those that are not the defaults. */
function settingsAsked(settings: ClusterSettings): ClusterSettingsInput {
  const own = describeSettings({
    ...reading,
    ...selecting,
    ...preparing,
    ...clustering,
    ...explaining,
    ...detecting,
    ...predicting,
    ...running,
  });
  const values: Record<string, unknown> = { ...settings, workers: undefined };
  return Object.fromEntries(
    own.filter(({ name, fallback }) => (values[name] ?? fallback) !== fallback).map(({ name }) => [name, values[name]]),
  );
}

const NOTABLE = 3;
const SHAPE_LENGTH = 32;

function notables(
  groups: readonly GroupFindings[],
  kind: "outliers" | "changes",
  idColumns: readonly string[],
): Notable[] {
  const highlights = groups.flatMap((group): readonly Highlight[] => group.highlights[kind]);
  return lowest(highlights, NOTABLE, ({ score }) => -score).map(({ id, metric, start, score }) => ({
    seriesId: id,
    name: nameSeries(id, metric, idColumns),
    metric: metric || null,
    chunkStart: start === null ? null : isoTime(start),
    score,
  }));
}

function clusterResult(cluster: FoundCluster, { model }: GroupFindings): ClusterResult {
  const { id, name, size, mean, typical, examined, profile, traits, outliers } = cluster;
  const { grid, metricName, group } = model;
  const shape = new Float32Array(grid.fields ? 0 : Math.min(mean.length, SHAPE_LENGTH));
  segmentMeans(mean, shape);
  return {
    cluster: id,
    name,
    metric: metricName,
    group: group || null,
    size,
    description: profile.description,
    traits: nameTraits(traits).join("; "),
    outliers,
    example: typical[0]?.id ?? "",
    shape: Array.from(shape, (value) => Number(value.toPrecision(4))),
    sketch: examined.length > 0 ? sketchOf(cluster, model) : undefined,
  };
}
