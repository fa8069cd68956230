import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { pickRows } from "../../../math/matrix.ts";
import { indices } from "../../../math/statistics.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Classifier, classify } from "../algorithms/classify.ts";
import { fitBaselines } from "../explain/outliers.ts";
import { fitProjection } from "../explain/projection.ts";
import { type FeaturePipeline, type Labeller, loadCentroids } from "../model.ts";
import { type ClusterMatching, numberClusters } from "./cluster-matching.ts";
import { FITTED } from "./fit.ts";
import { SAMPLE } from "./sample.ts";
import { K_SEARCH } from "./seed.ts";
import { OUTCOME } from "./update.ts";

export const FINALIZED = new Slot<{
  readonly labeller: Labeller;
  /** For each of its centroids: the size of the cluster, and its row in the last round. */
  readonly sizes: readonly number[];
  readonly occupied: readonly number[];
  readonly matching: ClusterMatching;
}>("settled");

/** On a sample: learns what is normal in each cluster, fits the two-dimensional projection, and gives the clusters their ids. */
export async function finalizeModel(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [{ pipeline }, outcome, { exemplars }, centroids, { vectors, curves, places }] = await Promise.all([
    FITTED.get(objects, state),
    OUTCOME.get(objects, state),
    K_SEARCH.get(objects, state),
    loadCentroids(models, state),
    SAMPLE.get(objects, state),
  ]);
  const occupied = indices(centroids.rows).filter((cluster) => outcome.sizes[cluster] > 0);
  const sizes = occupied.map((cluster) => outcome.sizes[cluster]);
  const classifier = keepClusters({ metric: pipeline.metric, centroids, exemplars }, occupied);

  const classified = classify(vectors, classifier);
  const found = { ...pipeline, ...classifier };
  const { lineage, matching } = await numberClusters(state, stores, found, { sizes, places, ...classified });
  const labeller = {
    ...found,
    ...lineage,
    norms: fitBaselines(classified, sizes, vectors.columns, isJudgedByCurves(pipeline) ? curves : undefined),
    projection: fitProjection(vectors),
  };
  await FINALIZED.put(objects, state, { labeller, sizes, occupied, matching });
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

/** Whether outliers are also scored on their curves. Not so for features that ignore something on purpose, as `dft` ignores a shift in time. */
function isJudgedByCurves({ featurizer, metric }: FeaturePipeline): boolean {
  return metric.kind === "euclidean" && ["shape", "pattern"].includes(featurizer.kind);
}
