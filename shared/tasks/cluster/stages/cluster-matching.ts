import { isDeepStrictEqual } from "node:util";
import { type Classifier, classify } from "../../../analysis/clustering/classify.ts";
import { toFeatures, toVector } from "../../../analysis/clustering/scaler.ts";
import { parseDuration } from "../../../core/duration.ts";
import { DamageError } from "../../../core/errors.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import type { RunState } from "../../../engine/stage.ts";
import { fromRows, matrix, rowOf } from "../../../math/matrix.ts";
import { positionsOf } from "../../../series/records.ts";
import type { ModelStore, Stores } from "../../../stores/stores.ts";
import { findRecord } from "../../../tables/records.ts";
import { inUnit } from "../explain/describe/records.ts";
import { inheritIds, overlapsOf, type Witness } from "../explain/lineage.ts";
import { scoreAgainst } from "../explain/outliers.ts";
import { shapesOf } from "../explain/shapes.ts";
import { clustersOf, type EarlierCluster } from "../findings.ts";
import { type SampledGroup, sampleGroups, sampleOf } from "../grouping.ts";
import type { GroupModel, Model } from "../model.ts";
import { loadModel, runsWithModels } from "../model-store.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { followWindow } from "../predict/window.ts";
import type { RunResult } from "../result.ts";
import { vectorize } from "../vectorize.ts";

interface FoundGroup {
  readonly model: FeaturePipeline & Classifier;
  readonly sizes: readonly number[];
  /** Some of the chunks of its sample, and the new centroid of each. */
  readonly places: readonly number[];
  readonly labels: Int32Array;
}

interface Numbering {
  /** For each group, the id of each centroid. */
  readonly ids: readonly (readonly number[])[];
  readonly nextId: number;
  /** Each group's clusters in the previous model. Those of groups that are gone count as the first's. */
  readonly previous: readonly EarlierCluster[][];
  readonly warnings: readonly string[];
}

/** Gives each cluster the id that its members would have had under the job's previous model, or else a new one. */
export async function numberClusters(
  state: RunState,
  stores: Stores,
  by: string,
  found: readonly FoundGroup[],
): Promise<Numbering> {
  const { earlier, warnings, ...first } = await findEarlierModel(stores.models, state.job, found[0].model);
  const earlierGroups = earlier?.groups ?? [];
  const isOnly = found.length === 1 && earlierGroups.length === 1;
  const before = found.map(({ model }) =>
    earlierGroups.find(({ group }) => isOnly || (group === model.group && earlier?.by === by)),
  );
  const sampled =
    warnings.length === 0 && before.some(Boolean)
      ? await sampleGroups(state, stores, await ASSEMBLED.all(stores.objects, state, state.shards), by)
      : [];

  let { nextId } = first;
  const ids: (readonly number[])[] = [];
  for (const [i, group] of found.entries()) {
    const old = before[i];
    const own = sampleOf(sampled, group.model.group);
    const overlaps = old && own && overlapsWith(old, own, group);
    const lineage = await inheritIds(group.sizes, { ids: old?.ids ?? [], nextId }, overlaps);
    ids.push(lineage.ids);
    nextId = lineage.nextId;
  }
  const gone = earlierGroups.filter((group) => !before.includes(group));
  const previous = before.map((old, i) => [...(old ? [old] : []), ...(i === 0 ? gone : [])].flatMap(clustersOf));
  return { ids, nextId, previous, warnings };
}

/** There is a warning if the clusters cannot be matched to it. */
async function findEarlierModel(
  models: ModelStore,
  job: string,
  found: FeaturePipeline,
): Promise<{ earlier?: Model; nextId: number; warnings: string[] }> {
  for await (const run of runsWithModels(models, job)) {
    const earlier = await unlessDamaged(loadModel(models, run));
    if (earlier instanceof DamageError) {
      const warning = `The clusters have new ids, since they could not be matched to earlier ones. ${earlier.message}`;
      return { nextId: await firstUnusedId(models, job), warnings: [warning] };
    }
    const warning = `The clusters have new ids, since run ${run.runId} of this job clustered another kind of data. Give each kind its own --job.`;
    return { earlier, nextId: earlier.nextId, warnings: isComparable(earlier.groups[0], found) ? [] : [warning] };
  }
  return { nextId: 0, warnings: [] };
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

/** For each new cluster, how far it overlaps each earlier one, by how some of its members fare under that model. */
function overlapsWith(earlier: GroupModel, { sample, extent }: SampledGroup, group: FoundGroup): number[][] {
  const model = followWindow(earlier, extent);
  const { model: found, sizes, places, labels } = group;
  // A coarser step than the earlier one leaves gaps, which are no reason for new ids.
  const seen = vectorize(sample, places, { ...model, settings: { ...model.settings, minCoverage: Number.MIN_VALUE } });
  const { labels: before, costs } = classify(seen.vectors, model);
  const curves = shapesOf(seen.curves, model);
  const witnesses = sizes.map((): Witness[] => []);
  for (const [row, place] of seen.places.entries()) {
    const curve = rowOf(curves, row);
    const score = scoreAgainst(model.norms[before[row]], costs[row], curve);
    witnesses[labels[places.indexOf(place)]].push({ before: before[row], score, curve });
  }
  const shapes = model.portraits.map(({ envelope }) => shapesOf(fromRows([envelope.p50]), model).data);
  return witnesses.map((own, cluster) => {
    // A few records may be far from their cluster's mean, while a table's centroid is that mean.
    const areFew = own.length < (model.grid.fields ? FEW_RECORDS : 1);
    const centre = areFew && translate(toFeatures(found.frame, rowOf(found.centroids, cluster)), found, model);
    return overlapsOf(centre ? [witnessAt(centre, model)] : own, shapes);
  });
}

const FEW_RECORDS = 10;

/** One pipeline's features as another's, where that takes no series. */
function translate(features: Float64Array, from: FeaturePipeline, to: FeaturePipeline): Float64Array | undefined {
  if (!from.grid.fields || !to.grid.fields)
    return isDeepStrictEqual(from.featurizer, to.featurizer) ? features : undefined;
  const [own, wanted] = [positionsOf(from.grid.fields), positionsOf(to.grid.fields)];
  const values = new Map(own.map((position, i) => [position.label, inUnit(position, features[i])]));
  return Float64Array.from(wanted, ({ label, centre, scale }) => ((values.get(label) ?? 0) - centre) / scale);
}

/** A centroid, to stand for a cluster that is too small for the sample. */
function witnessAt(features: Float64Array, model: GroupModel): Witness {
  const vectors = matrix(1, features.length);
  toVector(model.frame, features, vectors.data);
  const { labels, costs } = classify(vectors, model);
  const curve = model.grid.fields && new Float32Array(features);
  return { before: labels[0], score: scoreAgainst(model.norms[labels[0]], costs[0]), curve };
}
