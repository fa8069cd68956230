import type { Classifier } from "../cluster/classify.ts";
import type { Frame } from "../cluster/frame.ts";
import type { Featurizer } from "../features/index.ts";
import type { RunRef } from "../job/names.ts";
import type { Settings } from "../job/settings/index.ts";
import type { Matrix } from "../math/matrix.ts";
import type { Roles } from "../read/roles.ts";
import type { Grid } from "../series/grid.ts";
import { numbered } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";

/** Everything that takes a file to vectors. */
export interface Recipe {
  readonly settings: Settings;
  readonly roles: Roles;
  readonly dated: boolean;
  readonly combined: readonly string[];
  readonly grid: Grid;
  readonly featurizer: Featurizer;
  readonly frame: Frame;
}

/** What a run learnt. Users keep it, so a change to its shape is a change of format. */
export interface Model extends Recipe, Classifier {
  /** The cluster id of each centroid. */
  readonly ids: readonly number[];
}

export const modelName = (runId: string): string => `models/${runId}`;
export const roundsPrefix = (runId: string): string => `rounds/${runId}/`;

export async function saveModel(models: ModelStore, { job, runId }: RunRef, model: Model): Promise<void> {
  await models.create(job, modelName(runId), pack(model));
}

export async function loadModel(models: ModelStore, { job, runId }: RunRef): Promise<Model> {
  return unpack(await models.get(job, modelName(runId)), `The model of run ${runId} of job ${job}`);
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
