import { explainAttributes } from "../explain/attributes/explanation.ts";
import { nameTraits } from "../explain/describe/traits.ts";
import { type Fit, type FoundCluster, largestFirst, turnover } from "../explain/findings.ts";
import type { Exhibit } from "../explain/highlights.ts";
import { explainedVariance } from "../explain/projection.ts";
import { curvesOf, envelopeOf } from "../explain/summary.ts";
import { parseSettings, type Settings, type SettingsInput } from "../job/settings/index.ts";
import { asFlags } from "../job/wording.ts";
import { isoTime } from "../job/zone.ts";
import { segmentMeans, sum } from "../math/statistics.ts";
import { clustersPage } from "../report/clusters/page.ts";
import { withTones } from "../report/clusters/story.ts";
import { savePage } from "../report/kit/page.ts";
import type { Stores } from "../stores/stores.ts";
import { assignments } from "../tables/definitions/assignments.ts";
import { changes } from "../tables/definitions/changes.ts";
import { rejects } from "../tables/definitions/rejects.ts";
import { account } from "./account.ts";
import { writeClusterTables } from "./cluster-tables.ts";
import { commit } from "./commit.ts";
import type { Labelled } from "./label.ts";
import type { Model } from "./model.ts";
import { MANIFEST } from "./plan.ts";
import type { ClusterResult, Notable, RunResult } from "./result.ts";
import type { RunState } from "./stage.ts";

interface Conclusion {
  readonly model: Model;
  readonly modelRunId: string;
  readonly total: Labelled;
  /** The values that open settings took. */
  readonly used?: SettingsInput;
  readonly warnings: readonly string[];
  readonly fit?: Fit;
}

/** How a run and a prediction both end: with the small tables, the report and the commit. */
export async function conclude(state: RunState, stores: Stores, conclusion: Conclusion): Promise<void> {
  const { objects } = stores;
  const { model, modelRunId, total, used, fit } = conclusion;
  const { highlights, inertia } = total;
  const manifest = await MANIFEST.get(objects, state);
  const explanation = explainAttributes(total.attributes, model.ids, manifest.settings);
  const clusters = total.clusters.map((summary, i): FoundCluster => {
    const portrait = model.portraits[i];
    return {
      ...summary,
      id: model.ids[i],
      portrait,
      envelope: fit || summary.size === 0 ? portrait.envelope : envelopeOf(curvesOf(summary.sampled)),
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
  const shared = account(state, manifest, total, used);
  const result: RunResult = {
    ...shared.result,
    ...counts,
    holdoutInertia,
    sizes,
    // A prediction chooses nothing.
    chosen: fit ? shared.result.chosen : {},
    warnings: [...shared.result.warnings, ...conclusion.warnings, ...explanation.warnings],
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
  const story = { ...result, model, highlights, explained, fit, flags, inputs: manifest.inputs, files: manifest.files };
  await commit(state, stores, {
    report: await savePage(objects, state, clustersPage({ ...story, clusters: withTones(clusters) })),
    startedAt: manifest.startedAt,
    tables: [assignments, changes, rejects, ...tables],
    row: { ...shared.row, ...counts, holdout_inertia: holdoutInertia, explained_variance: Math.min(1, sum(explained)) },
    result,
  });
}

/** Those that are not the defaults. */
function settingsAsked(settings: Settings): SettingsInput {
  const defaults: Record<string, unknown> = { ...parseSettings({}), workers: settings.workers };
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => value !== defaults[name]));
}

const NOTABLE = 3;
const SHAPE_LENGTH = 32;

function notable({ id, start, score }: Exhibit): Notable {
  return { seriesId: id, chunkStart: start === null ? null : isoTime(start), score };
}

function clusterResult(
  { id, size, total, typical, portrait, traits, outliers }: FoundCluster,
  { grid }: Model,
): ClusterResult {
  const shape = new Float32Array(grid.fields ? 0 : Math.min(total.length, SHAPE_LENGTH));
  segmentMeans(size > 0 ? total.map((value) => value / size) : portrait.envelope.p50, shape);
  return {
    cluster: id,
    size,
    description: portrait.description,
    traits: nameTraits(traits).join("; "),
    outliers,
    example: typical[0]?.id ?? "",
    shape: Array.from(shape, (value) => Number(value.toPrecision(4))),
  };
}
