import type { RunRef } from "../../core/names.ts";
import type { Matrix } from "../../math/matrix.ts";
import { modelName, numbered, roundsPrefix } from "../../stores/keys.ts";
import { namesUnder } from "../../stores/names.ts";
import { pack, unpack } from "../../stores/pack.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { recordName } from "../../tables/records.ts";
import { migrate } from "./migrate.ts";
import type { Model, StoredModel } from "./model.ts";

export async function saveModel(models: ModelStore, { job, runId }: RunRef, model: Model): Promise<void> {
  const groups = model.groups.map(({ settings, roles, dated, combined, ...own }) => own);
  await models.create(job, modelName(runId), pack({ ...model, groups } satisfies StoredModel));
}

export async function loadModel(models: ModelStore, { job, runId }: RunRef): Promise<Model> {
  const stored = migrate(unpack(await models.get(job, modelName(runId)), `The model of run ${runId} of job ${job}`));
  const { settings, roles, dated, combined } = stored;
  return { ...stored, groups: stored.groups.map((own) => ({ ...own, settings, roles, dated, combined })) };
}

/** The job's finished runs that have a model, newest first. A run's model is stored before it is committed. */
export async function* runsWithModels(models: ModelStore, job: string): AsyncIterable<RunRef> {
  for await (const name of namesUnder(models, job, modelName(""))) {
    const runId = name.slice(modelName("").length);
    if (await models.get(job, recordName(runId))) yield { job, runId };
  }
}

type Round = RunRef & { readonly round: number };

const roundName = ({ runId, round }: Round): string => roundsPrefix(runId) + numbered(round);

/** One matrix for each group. The first writer wins, so a late or repeated worker cannot change a round that others have read. */
export async function saveCentroids(models: ModelStore, at: Round, centroids: readonly Matrix[]): Promise<void> {
  await models.create(at.job, roundName(at), pack(centroids), { temporary: true });
}

export async function loadCentroids(models: ModelStore, at: Round): Promise<Matrix[]> {
  return unpack(await models.get(at.job, roundName(at)), `Round ${at.round} of run ${at.runId} of job ${at.job}`);
}
