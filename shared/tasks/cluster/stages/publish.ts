import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { baselinesOf } from "../../anomalies/stages/baselines.ts";
import { profileGroups } from "../explain/describe/index.ts";
import { findKinds } from "../kinds.ts";
import { runsWithModels, saveModel } from "../model-store.ts";
import { commitRun } from "./commit-run.ts";
import { FINALIZED } from "./finalize-model.ts";
import { readShardSummaries } from "./label.ts";

/** Merges the shards' summaries, stores the model, and commits the run. */
export async function publish(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const { by, groups: finalized, nextId, warnings } = await FINALIZED.get(objects, state);
  const total = await readShardSummaries(objects, state);
  const portraits = profileGroups(finalized.map(({ labeller }, i) => ({ labeller, ...total.groups[i] })));
  const groups = finalized.map(({ labeller }, i) => ({ ...labeller, portraits: portraits[i] }));
  const [{ settings, roles, dated, combined }] = groups;
  const fittedModel = { settings, roles, dated, combined, by, groups, nextId, linesUp: true };
  const kinds = findKinds(fittedModel, total.groups);
  const model = { ...fittedModel, kinds: kinds.model };
  await saveModel(models, state, model);
  const fits = finalized.map(({ fit }) => fit);
  await commitRun(state, stores, { model, modelRunId: state.runId, total, warnings, fitted: { fits, kinds } });
  if (state.hasHistory) await deleteEarlierBaselines(state, stores);
  return state;
}

/** A job with a history runs many times a day, and would otherwise keep a copy of its points for each run. */
async function deleteEarlierBaselines(state: RunState, { objects, models }: Stores): Promise<void> {
  for await (const run of runsWithModels(models, state.job)) {
    if (run.runId < state.runId) return objects.delete(baselinesOf(run));
  }
}
