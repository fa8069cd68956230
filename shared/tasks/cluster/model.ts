import type { RunRef } from "../../core/names.ts";
import type { Matrix } from "../../math/matrix.ts";
import type { Roles } from "../../read/roles/roles.ts";
import type { Grid } from "../../series/grid.ts";
import { modelName, numbered, roundsPrefix } from "../../stores/keys.ts";
import { namesUnder } from "../../stores/names.ts";
import { pack, unpack } from "../../stores/pack.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { recordName } from "../../tables/records.ts";
import type { Classifier } from "./algorithms/classify.ts";
import type { Distance } from "./algorithms/distance.ts";
import type { Scaler } from "./algorithms/scaler.ts";
import type { Lineage } from "./explain/lineage.ts";
import type { OutlierBaseline } from "./explain/outliers.ts";
import type { ClusterProfile } from "./explain/profile.ts";
import type { Projection } from "./explain/projection.ts";
import type { Featurizer } from "./features/index.ts";
import type { ClusterSettings } from "./settings/index.ts";

/** Everything that takes a file to vectors. The field names are part of the stored format. */
export interface FeaturePipeline {
  readonly settings: ClusterSettings;
  readonly roles: Roles;
  readonly dated: boolean;
  readonly combined: readonly string[];
  readonly grid: Grid;
  readonly featurizer: Featurizer;
  readonly frame: Scaler;
  readonly metric: Distance;
}

/** All that it takes to label a chunk. */
export interface Labeller extends FeaturePipeline, Classifier, Lineage {
  /** One for each centroid. */
  readonly norms: readonly OutlierBaseline[];
  readonly projection: Projection;
}

/** What a run learnt. Users keep it, so a change to its shape is a change of format. */
export interface Model extends Labeller {
  /** One for each centroid. */
  readonly portraits: readonly ClusterProfile[];
}

export async function saveModel(models: ModelStore, { job, runId }: RunRef, model: Model): Promise<void> {
  await models.create(job, modelName(runId), pack(model));
}

export async function loadModel(models: ModelStore, { job, runId }: RunRef): Promise<Model> {
  return unpack(await models.get(job, modelName(runId)), `The model of run ${runId} of job ${job}`);
}

/** The job's finished runs that have a model, newest first. A run's model is stored before it is committed. */
export async function* runsWithModels(models: ModelStore, job: string): AsyncIterable<RunRef> {
  for await (const name of namesUnder(models, job, modelName(""))) {
    const runId = name.slice(modelName("").length);
    if (await models.get(job, recordName(runId))) yield { job, runId };
  }
}

type Round = RunRef & { readonly round: number };

/** The first writer wins, so a late or repeated worker cannot change a round that others have read. */
export async function saveCentroids(
  models: ModelStore,
  { job, runId, round }: Round,
  centroids: Matrix,
): Promise<void> {
  await models.create(job, roundsPrefix(runId) + numbered(round), pack(centroids), { temporary: true });
}

export async function loadCentroids(models: ModelStore, { job, runId, round }: Round): Promise<Matrix> {
  return unpack(
    await models.get(job, roundsPrefix(runId) + numbered(round)),
    `Round ${round} of run ${runId} of job ${job}`,
  );
}
