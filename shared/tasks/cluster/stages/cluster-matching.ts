import { isDeepStrictEqual } from "node:util";
import { parseDuration } from "../../../core/duration.ts";
import { DamageError } from "../../../core/errors.ts";
import { ASSEMBLED, readSample, wholeExtent } from "../../../engine/input/assemble.ts";
import type { RunState } from "../../../engine/stage.ts";
import { matrix, rowOf } from "../../../math/matrix.ts";
import { factsOf } from "../../../series/chunk.ts";
import { positionsOf } from "../../../series/records.ts";
import type { ModelStore, Stores } from "../../../stores/stores.ts";
import { findRecord } from "../../../tables/records.ts";
import { type Classifier, classify } from "../algorithms/classify.ts";
import { toFeatures, toVector } from "../algorithms/scaler.ts";
import { inUnit } from "../explain/describe/records.ts";
import type { EarlierCluster } from "../explain/findings.ts";
import { inheritIds, type Lineage, overlapsOf, type Witness } from "../explain/lineage.ts";
import { scoreAgainst } from "../explain/outliers.ts";
import { type FeaturePipeline, loadModel, type Model, runsWithModels } from "../model.ts";
import { followWindow } from "../predict/window.ts";
import type { RunResult } from "../result.ts";
import { vectorize } from "./featurize.ts";

/** How a run's clusters follow from those of the job's previous model. */
export interface ClusterMatching {
  /** That model's clusters; none for a job's first run. */
  readonly previous: readonly EarlierCluster[];
  readonly warnings: readonly string[];
}

interface Evidence {
  readonly sizes: readonly number[];
  /** Some of the chunks that `readSample` gives, and the new centroid of each. */
  readonly places: readonly number[];
  readonly labels: Int32Array;
}

/** Gives each cluster the id that its members would have had under the job's previous model, or else a new one. */
export async function numberClusters(
  state: RunState,
  stores: Stores,
  found: FeaturePipeline & Classifier,
  evidence: Evidence,
): Promise<{ lineage: Lineage; matching: ClusterMatching }> {
  const [{ job }, { models }] = [state, stores];
  const afresh = async (nextId: number, warnings: string[], previous: ClusterMatching["previous"] = []) => ({
    lineage: await inheritIds(evidence.sizes, { ids: [], nextId }),
    matching: { previous, warnings },
  });
  for await (const run of runsWithModels(models, job)) {
    const model = await unlessDamaged(loadModel(models, run));
    if (model instanceof DamageError) {
      const warning = `The clusters have new ids, since they could not be matched to earlier ones. ${model.message}`;
      return afresh(await firstUnusedId(models, job), [warning]);
    }
    const previous = model.portraits.map(({ size, description }, i) => ({ cluster: model.ids[i], size, description }));
    if (!isComparable(model, found)) {
      const warning = `The clusters have new ids, since run ${run.runId} of this job clustered another kind of data. Give each kind its own --job.`;
      return afresh(model.nextId, [warning], previous);
    }
    const shapes = model.portraits.map(({ envelope }) => envelope.p50);
    const witnesses = await witnessesOf(state, stores, [model, found], evidence);
    const overlaps = witnesses.map((own) => overlapsOf(own, shapes));
    return { lineage: await inheritIds(evidence.sizes, model, overlaps), matching: { previous, warnings: [] } };
  }
  return afresh(0, []);
}

function unlessDamaged<T>(reading: Promise<T>): Promise<T | DamageError> {
  return reading.catch((error: unknown) => {
    if (error instanceof DamageError) return error;
    throw error;
  });
}

/** From the runs' records, for when the model that knows it cannot be read. */
async function firstUnusedId(models: ModelStore, job: string): Promise<number> {
  let next = 0;
  for await (const run of runsWithModels(models, job)) {
    const record = await unlessDamaged(findRecord<RunResult>(models, run));
    if (record instanceof DamageError || !record) continue;
    const { clusters, retiredClusters } = record.result;
    next = Math.max(next, ...[...clusters.map(({ cluster }) => cluster), ...retiredClusters].map((id) => id + 1));
  }
  return next;
}

/** Whether one pipeline can prepare the other's chunks. */
function isComparable(a: FeaturePipeline, b: FeaturePipeline): boolean {
  const kindOf = ({ settings, dated, combined, grid }: FeaturePipeline): unknown => [
    settings.chunk && parseDuration(settings.chunk),
    dated,
    combined.length,
    grid.fields?.map(({ name }) => name.toLowerCase()).sort(),
  ];
  return isDeepStrictEqual(kindOf(a), kindOf(b));
}

/** For each new cluster, how some of its members fare under the earlier model. */
async function witnessesOf(
  state: RunState,
  stores: Stores,
  [earlier, found]: readonly [Model, FeaturePipeline & Classifier],
  { sizes, places, labels }: Evidence,
): Promise<Witness[][]> {
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  const sample = await readSample(state, shards, stores);
  const model = followWindow(earlier, wholeExtent(shards));
  const chunks = places.map((place) => sample[place]);
  const labelOf = new Map(chunks.map((chunk, row) => [factsOf(chunk, () => ""), labels[row]]));
  // A coarser step than the earlier one leaves gaps, which are no reason for new ids.
  const settings = { ...model.settings, minCoverage: Number.MIN_VALUE };
  const seen = vectorize({ chunks, facts: [...labelOf.keys()] }, { ...model, settings });
  const { labels: before, costs } = classify(seen.vectors, model);
  const witnesses = sizes.map((): Witness[] => []);
  for (const [row, facts] of seen.facts.entries()) {
    const curve = rowOf(seen.curves, row);
    const score = scoreAgainst(model.norms[before[row]], costs[row], curve);
    witnesses[Number(labelOf.get(facts))].push({ before: before[row], score, curve });
  }
  return witnesses.map((own, cluster) => {
    // A few records may be far from their cluster's mean, while a table's centroid is that mean.
    if (own.length >= (model.grid.fields ? FEW_RECORDS : 1)) return own;
    const features = translate(toFeatures(found.frame, rowOf(found.centroids, cluster)), found, model);
    return features ? [witnessAt(features, model)] : own;
  });
}

const FEW_RECORDS = 10;

/** One pipeline's features as another's, where that takes no series. */
function translate(features: Float64Array, from: FeaturePipeline, to: FeaturePipeline): Float64Array | undefined {
  if (!from.grid.fields || !to.grid.fields)
    return isDeepStrictEqual(from.featurizer, to.featurizer) ? features : undefined;
  const values = new Map(
    positionsOf(from.grid.fields).map((position, i) => [position.label, inUnit(position, features[i])]),
  );
  return Float64Array.from(
    positionsOf(to.grid.fields),
    ({ label, centre, scale }) => ((values.get(label) ?? 0) - centre) / scale,
  );
}

/** A centroid, to stand for a cluster that is too small for the sample. */
function witnessAt(features: Float64Array, model: Model): Witness {
  const vectors = matrix(1, features.length);
  toVector(model.frame, features, vectors.data);
  const { labels, costs } = classify(vectors, model);
  const curve = model.grid.fields && new Float32Array(features);
  return { before: labels[0], score: scoreAgainst(model.norms[labels[0]], costs[0]), curve };
}
