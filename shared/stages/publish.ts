import { portray } from "../explain/portrait.ts";
import { gridAsSettings } from "../series/grid.ts";
import type { Stores } from "../stores/stores.ts";
import { conclude } from "./conclude.ts";
import { readLabelled } from "./label.ts";
import { saveModel } from "./model.ts";
import { SWEPT } from "./seed.ts";
import { SETTLED } from "./settle.ts";
import type { RunState } from "./stage.ts";
import { OUTCOME } from "./update.ts";

/** Merges the shards' summaries, stores the model, and concludes the run. */
export async function publish(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ labeller, occupied, succession }, { scores, gaps, hierarchy, warnings }, outcome, total] = await Promise.all(
    [SETTLED.get(objects, state), SWEPT.get(objects, state), OUTCOME.get(objects, state), readLabelled(objects, state)],
  );
  const { grid, dated, featurizer, frame } = labeller;
  const model = { ...labeller, portraits: portray(total.clusters, labeller) };
  await saveModel(models, state, model);

  const { converged } = outcome;
  const unfinished = `The centroids were still moving after ${state.round} rounds. --max-rounds allows more.`;
  await conclude(state, stores, {
    model,
    modelRunId: state.runId,
    total,
    used: { ...gridAsSettings(grid, dated), features: featurizer.kind, k: occupied.length },
    warnings: [...warnings, ...(converged ? [] : [unfinished]), ...succession.warnings],
    fit: {
      converged,
      previous: succession.previous,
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
