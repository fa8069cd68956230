import type { Classifier } from "../../analysis/clustering/classify.ts";
import type { Distance } from "../../analysis/clustering/distance.ts";
import type { Scaler } from "../../analysis/clustering/scaler.ts";
import type { Featurizer } from "../../analysis/features/index.ts";
import type { RunRef } from "../../core/names.ts";
import type { Matrix } from "../../math/matrix.ts";
import type { Roles } from "../../read/roles/roles.ts";
import type { Grid } from "../../series/grid.ts";
import { gridAsSettings } from "../../series/grid.ts";
import { modelName, numbered, roundsPrefix } from "../../stores/keys.ts";
import { namesUnder } from "../../stores/names.ts";
import { pack, unpack } from "../../stores/pack.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { recordName } from "../../tables/records.ts";
import type { OutlierBaseline } from "./explain/outliers.ts";
import type { ClusterProfile } from "./explain/profile.ts";
import type { Projection } from "./explain/projection.ts";
import type { ClusterSettings, ClusterSettingsInput } from "./settings/index.ts";

/** How a run read its input. */
export interface ModelInput {
  readonly settings: ClusterSettings;
  readonly roles: Roles;
  readonly dated: boolean;
  readonly combined: readonly string[];
}

/** Everything that takes one group's chunks to vectors. The field names are part of the stored format. */
export interface FeaturePipeline extends ModelInput {
  /** The group's name under `--by`; otherwise empty. */
  readonly group: string;
  /** The metric of all its series, if they have one in common. */
  readonly metricName: string | null;
  readonly grid: Grid;
  readonly featurizer: Featurizer;
  readonly frame: Scaler;
  readonly metric: Distance;
  /** Set for a prediction whose data starts on another day or hour than the model's: by how many positions. */
  readonly phase?: number;
}

/** All that it takes to label a chunk of one group. */
export interface Labeller extends FeaturePipeline, Classifier {
  /** For each centroid, the id of its cluster, and what is normal in it. */
  readonly ids: readonly number[];
  readonly norms: readonly OutlierBaseline[];
  readonly projection: Projection;
}

export interface GroupModel extends Labeller {
  /** One for each centroid. */
  readonly portraits: readonly ClusterProfile[];
}

/** What a run learnt. Users keep it, so a change to its shape is a change of format. */
export interface Model extends ModelInput {
  /** `none`, `metric` or a column. */
  readonly by: string;
  readonly groups: readonly GroupModel[];
  /** No run of the job has used this cluster id, or a greater one. */
  readonly nextId: number;
  /** Set for a model that was stored in format 1, which goes on predicting as it did then. */
  readonly isFormat1?: boolean;
}

/** What all groups share is stored once. */
type StoredModel = Omit<Model, "groups"> & { readonly groups: readonly Omit<GroupModel, keyof ModelInput>[] };
/** Format 1 has no groups. */
type Format1Model = Omit<GroupModel, "group" | "metricName"> & Pick<Model, "nextId">;

export async function saveModel(models: ModelStore, { job, runId }: RunRef, model: Model): Promise<void> {
  const groups = model.groups.map(({ settings, roles, dated, combined, ...own }) => own);
  await models.create(job, modelName(runId), pack({ ...model, groups } satisfies StoredModel));
}

export async function loadModel(models: ModelStore, { job, runId }: RunRef): Promise<Model> {
  const stored = unpack<StoredModel | Format1Model>(
    await models.get(job, modelName(runId)),
    `The model of run ${runId} of job ${job}`,
  );
  const { settings, roles, dated, combined, nextId } = stored;
  const input = { settings, roles, dated, combined };
  if ("groups" in stored) return { ...stored, groups: stored.groups.map((own) => ({ ...own, ...input })) };
  return { ...input, by: "none", groups: [{ ...stored, group: "", metricName: null }], nextId, isFormat1: true };
}

/** The job's finished runs that have a model, newest first. A run's model is stored before it is committed. */
export async function* runsWithModels(models: ModelStore, job: string): AsyncIterable<RunRef> {
  for await (const name of namesUnder(models, job, modelName(""))) {
    const runId = name.slice(modelName("").length);
    if (await models.get(job, recordName(runId))) yield { job, runId };
  }
}

type Round = RunRef & { readonly round: number };

/** One matrix for each group. The first writer wins, so a late or repeated worker cannot change a round that others have read. */
export async function saveCentroids(
  models: ModelStore,
  { job, runId, round }: Round,
  centroids: readonly Matrix[],
): Promise<void> {
  await models.create(job, roundsPrefix(runId) + numbered(round), pack(centroids), { temporary: true });
}

export async function loadCentroids(models: ModelStore, { job, runId, round }: Round): Promise<Matrix[]> {
  return unpack(
    await models.get(job, roundsPrefix(runId) + numbered(round)),
    `Round ${round} of run ${runId} of job ${job}`,
  );
}

/** The flags that would give this model again, as far as all its groups agree. */
export function settingsUsed({ groups, dated, by, settings }: Model): ClusterSettingsInput {
  const [first, ...others]: Record<string, unknown>[] = groups.map(({ grid, featurizer, ids }) => ({
    ...gridAsSettings(grid, dated),
    features: featurizer.kind,
    k: ids.length,
  }));
  const shared = Object.entries(first).filter(([name, value]) => others.every((other) => other[name] === value));
  // Naming the features would otherwise turn it to z.
  const normalize = settings.normalize === "auto" && first.features !== "behaviour" ? "auto" : undefined;
  return { ...Object.fromEntries(shared), normalize, by: by === "none" ? undefined : by };
}
