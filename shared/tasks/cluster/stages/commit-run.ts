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
import { segmentMeans, sum } from "../../../math/statistics.ts";
import { savePage } from "../../../report/kit/page.ts";
import type { Stores } from "../../../stores/stores.ts";
import { rejects } from "../../../tables/rejects.ts";
import { detecting } from "../../anomalies/settings.ts";
import { listIncidents } from "../../anomalies/stages/list-incidents.ts";
import { DETECTION_TABLES } from "../../anomalies/tables.ts";
import { explainAttributes } from "../explain/attributes/explanation.ts";
import { nameTraits } from "../explain/describe/traits.ts";
import { type Fit, type FoundCluster, largestFirst, turnover } from "../explain/findings.ts";
import type { Highlight } from "../explain/highlights.ts";
import { explainedVariance } from "../explain/projection.ts";
import { curvesOf, envelopeOf } from "../explain/summary.ts";
import type { Model } from "../model.ts";
import { predicting } from "../predict/settings.ts";
import { clustersPage } from "../report/page.ts";
import { withTones } from "../report/report-data.ts";
import type { ClusterResult, Notable, RunResult } from "../result.ts";
import { clustering } from "../settings/clustering.ts";
import { explaining } from "../settings/explaining.ts";
import type { ClusterSettings, ClusterSettingsInput } from "../settings/index.ts";
import { assignments, changes } from "../tables.ts";
import { writeClusterTables } from "./cluster-tables.ts";
import type { ShardSummary } from "./label.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

interface RunOutcome {
  readonly model: Model;
  readonly modelRunId: string;
  readonly total: ShardSummary;
  /** The values that open settings took. */
  readonly used?: ClusterSettingsInput;
  readonly warnings: readonly string[];
  readonly fit?: Fit;
}

/** How a run and a prediction both end: with the small tables, the report and the commit. */
export async function commitRun(state: RunState, stores: Stores, outcome: RunOutcome): Promise<void> {
  const { objects } = stores;
  const { model, modelRunId, total, used, fit } = outcome;
  const { highlights, inertia } = total;
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  const explanation = explainAttributes(total.attributes, model.ids, manifest.settings);
  const clusters = total.clusters.map((summary, i): FoundCluster => {
    const profile = model.portraits[i];
    return {
      ...summary,
      id: model.ids[i],
      profile,
      envelope: fit || summary.size === 0 ? profile.envelope : envelopeOf(curvesOf(summary.sampled)),
      traits: explanation.traits[i],
      outliers: highlights.outlierCounts[i],
    };
  });
  const tables = await writeClusterTables(objects, state, { clusters, model, explanation, fit });

  const sizes = largestFirst(clusters).map(({ size }) => size);
  const counts = {
    chunks: sum(sizes),
    k: sizes.length,
    rounds: state.round,
    converged: fit?.converged ?? true,
    inertia,
  };
  const holdoutInertia = manifest.settings.holdout ? total.holdoutInertia : undefined;
  const explained = explainedVariance(total.scatter, counts.chunks, model.projection);
  const { came, went } = turnover(clusters, fit);
  const shared = summarizeRun(state, manifest, total, used);
  const detected = await listIncidents(state, stores);
  const result: RunResult = {
    ...detected.result,
    ...shared.result,
    ...counts,
    holdoutInertia,
    sizes,
    // A prediction chooses nothing.
    chosen: fit ? shared.result.chosen : {},
    warnings: [...shared.result.warnings, ...outcome.warnings, ...explanation.warnings, ...detected.warnings],
    clusters: largestFirst(clusters).map((cluster) => clusterResult(cluster, model)),
    outliers: sum(highlights.outlierCounts),
    topOutliers: highlights.outliers.slice(0, NOTABLE).map(notable),
    changed: highlights.changed,
    topChanges: highlights.changes.slice(0, NOTABLE).map(notable),
    newClusters: came.map(({ id }) => id),
    retiredClusters: went.map(({ cluster }) => cluster),
    modelRunId,
  };
  const flags = asFlags({ ...settingsAsked(manifest.settings), ...shared.result.chosen });
  const reportData = {
    ...result,
    model,
    highlights,
    incidentReport: detected.report,
    explained,
    fit,
    flags,
    inputs: manifest.inputs,
    files: manifest.files,
  };
  await commit(state, stores, {
    report: await savePage(objects, state, clustersPage({ ...reportData, clusters: withTones(clusters) })),
    startedAt: manifest.startedAt,
    tables: [assignments, changes, rejects, ...tables, ...DETECTION_TABLES],
    row: { ...shared.row, ...counts, holdout_inertia: holdoutInertia, explained_variance: Math.min(1, sum(explained)) },
    result,
  });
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

function notable({ id, start, score }: Highlight): Notable {
  return { seriesId: id, chunkStart: start === null ? null : isoTime(start), score };
}

function clusterResult(
  { id, size, total, typical, profile, traits, outliers }: FoundCluster,
  { grid }: Model,
): ClusterResult {
  const shape = new Float32Array(grid.fields ? 0 : Math.min(total.length, SHAPE_LENGTH));
  segmentMeans(size > 0 ? total.map((value) => value / size) : profile.envelope.p50, shape);
  return {
    cluster: id,
    size,
    description: profile.description,
    traits: nameTraits(traits).join("; "),
    outliers,
    example: typical[0]?.id ?? "",
    shape: Array.from(shape, (value) => Number(value.toPrecision(4))),
  };
}
