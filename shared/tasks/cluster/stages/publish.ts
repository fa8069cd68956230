import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { deleteBaselines } from "../../anomalies/stages/baselines.ts";
import { profileGroups } from "../explain/describe/index.ts";
import { nameGroupsIn } from "../grouping.ts";
import { findKinds } from "../kinds.ts";
import { settingsUsed } from "../model.ts";
import { runsWithModels, saveModel } from "../model-store.ts";
import { commitRun } from "./commit-run.ts";
import { FINALIZED } from "./finalize-model.ts";
import { FITTED } from "./fit.ts";
import { readShardSummaries } from "./label.ts";
import { K_SEARCH } from "./seed.ts";
import { OUTCOME } from "./update.ts";

/** Merges the shards' summaries, stores the model, and commits the run. */
export async function publish(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ by, groups: finalized, matching }, fitted, searches, outcomes, total] = await Promise.all([
    FINALIZED.get(objects, state),
    FITTED.get(objects, state),
    K_SEARCH.get(objects, state),
    OUTCOME.get(objects, state),
    readShardSummaries(objects, state),
  ]);
  const portraits = profileGroups(
    finalized.map(({ labeller }, i) => ({ labeller, clusters: total.groups[i].clusters })),
  );
  const groups = finalized.map(({ labeller }, i) => ({ ...labeller, portraits: portraits[i] }));
  const [{ settings, roles, dated, combined }] = groups;
  const fittedModel = { settings, roles, dated, combined, by, groups, nextId: matching.nextId, linesUp: true };
  const kinds = findKinds(fittedModel, total.groups);
  const model = { ...fittedModel, kinds: kinds.model };
  await saveModel(models, state, model);

  const names = groups.map(({ group }) => group);
  const unfinished = `The centroids were still moving after ${state.round} rounds. --max-rounds allows more.`;
  const warnings = searches.map((search, i) => [...search.warnings, ...(outcomes[i].converged ? [] : [unfinished])]);
  await commitRun(state, stores, {
    model,
    modelRunId: state.runId,
    total,
    kinds,
    used: settingsUsed(model),
    warnings: [...fitted.warnings, ...nameGroupsIn(warnings, names), ...matching.warnings],
    fits: searches.map(({ scores, gaps, hierarchy }, i) => ({
      converged: outcomes[i].converged,
      previous: matching.previous[i],
      scores: scores.map(({ k, cost, ...measures }) => ({
        k,
        inertia: cost * groups[i].frame.scale ** 2,
        ...measures,
        chosen: k === outcomes[i].sizes.length,
      })),
      gaps,
      hierarchy: hierarchy && {
        ...hierarchy,
        leaves: hierarchy.leaves.map((leaf) => finalized[i].occupied.indexOf(leaf)),
      },
    })),
  });
  if (state.hasHistory) await deleteEarlierBaselines(state, stores);
  return state;
}

/** A job with a history runs many times a day, and would otherwise keep a copy of its points for each run. */
async function deleteEarlierBaselines(state: RunState, { objects, models }: Stores): Promise<void> {
  for await (const run of runsWithModels(models, state.job)) {
    if (run.runId < state.runId) return deleteBaselines(objects, run);
  }
}
