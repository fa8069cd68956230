import type { RunState } from "../../../engine/stage.ts";
import { gridAsSettings } from "../../../series/grid.ts";
import type { Stores } from "../../../stores/stores.ts";
import { profileClusters } from "../explain/profile.ts";
import { saveModel } from "../model.ts";
import { commitRun } from "./commit-run.ts";
import { FINALIZED } from "./finalize-model.ts";
import { readShardSummaries } from "./label.ts";
import { K_SEARCH } from "./seed.ts";
import { OUTCOME } from "./update.ts";

/** Merges the shards' summaries, stores the model, and commits the run. */
export async function publish(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ labeller, occupied, matching }, { scores, gaps, hierarchy, warnings }, outcome, total] = await Promise.all([
    FINALIZED.get(objects, state),
    K_SEARCH.get(objects, state),
    OUTCOME.get(objects, state),
    readShardSummaries(objects, state),
  ]);
  const { grid, dated, featurizer, frame } = labeller;
  const model = { ...labeller, portraits: profileClusters(total.clusters, labeller) };
  await saveModel(models, state, model);

  const { converged } = outcome;
  const unfinished = `The centroids were still moving after ${state.round} rounds. --max-rounds allows more.`;
  await commitRun(state, stores, {
    model,
    modelRunId: state.runId,
    total,
    used: { ...gridAsSettings(grid, dated), features: featurizer.kind, k: occupied.length },
    warnings: [...warnings, ...(converged ? [] : [unfinished]), ...matching.warnings],
    fit: {
      converged,
      previous: matching.previous,
      scores: scores.map(({ k, cost, ...measures }) => ({
        k,
        inertia: cost * frame.scale ** 2,
        ...measures,
        chosen: k === outcome.sizes.length,
      })),
      gaps,
      hierarchy: hierarchy && { ...hierarchy, leaves: hierarchy.leaves.map((leaf) => occupied.indexOf(leaf)) },
    },
  });
  return state;
}
