import { type Classifier, classify } from "../cluster/classify.ts";
import { fitNorms } from "../explain/outliers.ts";
import { fitProjection } from "../explain/projection.ts";
import { pickRows } from "../math/matrix.ts";
import { indices } from "../math/statistics.ts";
import type { Stores } from "../stores/stores.ts";
import { FITTED } from "./fit.ts";
import { type Labeller, loadCentroids, type Recipe } from "./model.ts";
import { SAMPLE } from "./sample.ts";
import { Slot } from "./scratch.ts";
import { SWEPT } from "./seed.ts";
import type { RunState } from "./stage.ts";
import { numberClusters, type Succession } from "./succession.ts";
import { OUTCOME } from "./update.ts";

export const SETTLED = new Slot<{
  readonly labeller: Labeller;
  /** For each of its centroids: the size of the cluster, and its row in the last round. */
  readonly sizes: readonly number[];
  readonly occupied: readonly number[];
  readonly succession: Succession;
}>("settled");

/** On a sample: learns what is normal in each cluster, lays out the map, and gives the clusters their ids. */
export async function settle(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ recipe }, outcome, { exemplars }, centroids, { vectors, curves, places }] = await Promise.all([
    FITTED.get(objects, state),
    OUTCOME.get(objects, state),
    SWEPT.get(objects, state),
    loadCentroids(models, state),
    SAMPLE.get(objects, state),
  ]);
  const occupied = indices(centroids.rows).filter((cluster) => outcome.sizes[cluster] > 0);
  const sizes = occupied.map((cluster) => outcome.sizes[cluster]);
  const classifier = keepClusters({ metric: recipe.metric, centroids, exemplars }, occupied);

  const classified = classify(vectors, classifier);
  const found = { ...recipe, ...classifier };
  const { lineage, succession } = await numberClusters(state, stores, found, { sizes, places, ...classified });
  const labeller = {
    ...found,
    ...lineage,
    norms: fitNorms(classified, sizes, vectors.columns, isJudgedByCurves(recipe) ? curves : undefined),
    projection: fitProjection(vectors),
  };
  await SETTLED.put(objects, state, { labeller, sizes, occupied, succession });
  return state;
}

/** Centroids keep their order, which decides ties. */
function keepClusters(classifier: Classifier, kept: readonly number[]): Classifier {
  const { centroids, exemplars } = classifier;
  const rows = indices(exemplars?.owners.length ?? 0).filter((row) => kept.includes(Number(exemplars?.owners[row])));
  return {
    ...classifier,
    centroids: pickRows(centroids, kept),
    exemplars: exemplars && {
      vectors: pickRows(exemplars.vectors, rows),
      owners: Int32Array.from(rows, (row) => kept.indexOf(exemplars.owners[row])),
    },
  };
}

/** Other features and distances say what to ignore, as `dft` does a shift in time, and the curves would bring that back. */
function isJudgedByCurves({ featurizer, metric }: Recipe): boolean {
  return metric.kind === "euclidean" && ["shape", "pattern"].includes(featurizer.kind);
}
