import { type Classifier, classify } from "../../../analysis/clustering/classify.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { pickRows } from "../../../math/matrix.ts";
import { indices } from "../../../math/statistics.ts";
import type { Stores } from "../../../stores/stores.ts";
import { fitBaselines } from "../explain/outliers.ts";
import { fitProjection } from "../explain/projection.ts";
import { shapesOf } from "../explain/shapes.ts";
import type { Fit } from "../findings.ts";
import { nameGroupsIn } from "../grouping.ts";
import type { Labeller } from "../model.ts";
import { loadCentroids } from "../model-store.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { numberClusters } from "./cluster-matching.ts";
import { FITTED, SAMPLES } from "./fit.ts";
import { K_SEARCH } from "./seed.ts";
import { OUTCOME } from "./update.ts";

export const FINALIZED = new Slot<{
  readonly by: string;
  /** `sizes` are those of each centroid's cluster. */
  readonly groups: readonly { readonly labeller: Labeller; readonly sizes: readonly number[]; readonly fit: Fit }[];
  readonly nextId: number;
  readonly warnings: readonly string[];
}>("settled");

/** On the samples: learns what is normal in each cluster, fits the two-dimensional projection, and gives the clusters their ids. */
export async function finalizeModel(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ by, groups: fitted, warnings: failures }, outcomes, searches, centroids, samples] = await Promise.all([
    FITTED.get(objects, state),
    OUTCOME.get(objects, state),
    K_SEARCH.get(objects, state),
    loadCentroids(models, state),
    SAMPLES.get(objects, state),
  ]);
  const found = fitted.map(({ pipeline }, i) => {
    const occupied = indices(centroids[i].rows).filter((cluster) => outcomes[i].sizes[cluster] > 0);
    const sizes = occupied.map((cluster) => outcomes[i].sizes[cluster]);
    const model = { ...pipeline, ...keepClusters({ ...searches[i], centroids: centroids[i] }, occupied) };
    return { model, occupied, sizes, places: samples[i].places, ...classify(samples[i].vectors, model) };
  });
  const matching = await numberClusters(state, stores, by, found);
  const groups = found.map(({ model, occupied, sizes, ...classified }, i) => {
    const { vectors, curves } = samples[i];
    const shapes = isJudgedByCurves(model) ? shapesOf(curves, model) : undefined;
    const norms = fitBaselines(classified, sizes, vectors.columns, shapes, model.featurizer.kind === "behaviour");
    const { scores, gaps, hierarchy } = searches[i];
    const [{ scale }, k] = [model.frame, centroids[i].rows];
    const fit = {
      converged: outcomes[i].converged,
      previous: matching.previous[i],
      scores: scores.map(({ cost, ...score }) => ({ ...score, inertia: cost * scale ** 2, chosen: score.k === k })),
      gaps,
      hierarchy: hierarchy && { ...hierarchy, leaves: hierarchy.leaves.map((leaf) => occupied.indexOf(leaf)) },
    };
    return { labeller: { ...model, ids: matching.ids[i], norms, projection: fitProjection(vectors) }, sizes, fit };
  });
  const unfinished = `The centroids were still moving after ${state.round} rounds. --max-rounds allows more.`;
  const doubts = searches.map(({ warnings }, i) => [...warnings, ...(outcomes[i].converged ? [] : [unfinished])]);
  const names = found.map(({ model }) => model.group);
  const warnings = [...failures, ...nameGroupsIn(doubts, names), ...matching.warnings];
  await FINALIZED.put(objects, state, { by, groups, nextId: matching.nextId, warnings });
  return state;
}

/** Centroids keep their order, which decides ties. */
function keepClusters(classifier: Classifier, kept: readonly number[]): Classifier {
  const [{ metric, exemplars }, centroids] = [classifier, pickRows(classifier.centroids, kept)];
  if (!exemplars) return { metric, centroids };
  const rows = indices(exemplars.owners.length).filter((row) => kept.includes(exemplars.owners[row]));
  const owners = Int32Array.from(rows, (row) => kept.indexOf(exemplars.owners[row]));
  return { metric, centroids, exemplars: { vectors: pickRows(exemplars.vectors, rows), owners } };
}

/** Whether outliers are also scored on their curves. Not so for features that ignore something on purpose, as `dft` ignores a shift in time. */
function isJudgedByCurves({ featurizer, metric }: FeaturePipeline): boolean {
  return metric.kind === "euclidean" && ["behaviour", "shape", "pattern"].includes(featurizer.kind);
}
