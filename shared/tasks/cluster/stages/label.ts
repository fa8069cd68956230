import { classify } from "../../../analysis/clustering/classify.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { openChunks, type StoredChunks } from "../../../engine/input/blocks.ts";
import { mergeRejectSummaries, type RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { numbered } from "../../../stores/keys.ts";
import { pack, unpack } from "../../../stores/pack.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import type { Row } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { isSearched } from "../../anomalies/stages/slots.ts";
import { type AttributeSummary, mergeAttributes, summarizeAttributes } from "../explain/attributes/summary.ts";
import { changeScorer } from "../explain/changes.ts";
import { findHighlights, type Highlights, mergeHighlights } from "../explain/highlights.ts";
import { historiesOf } from "../explain/histories.ts";
import { observer } from "../explain/observed.ts";
import { scoreOutliers } from "../explain/outliers.ts";
import { addScatters, project, type Scatter } from "../explain/projection.ts";
import { shapesOf } from "../explain/shapes.ts";
import { type ClusterSummary, mergeSummaries, summarize } from "../explain/summary.ts";
import { type Roll, rollOf } from "../kinds.ts";
import type { Labeller } from "../model.ts";
import { changes } from "../tables.ts";
import type { Vectorized } from "../vectorize.ts";
import { type LabelledGroup, writeAssignments } from "./assignments.ts";
import { MEMBERS, VECTORS } from "./featurize.ts";
import { FINALIZED } from "./finalize-model.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

/** One group in some of the shards. No series is in two, so counts add up. */
export interface GroupSummary {
  readonly series: number;
  readonly points: number;
  readonly inertia: number;
  readonly holdoutInertia: number;
  /** One for each centroid. */
  readonly clusters: readonly ClusterSummary[];
  readonly scatter: Scatter;
  readonly highlights: Highlights;
  readonly attributes: AttributeSummary;
  /** Each shard's, where the groups are metrics. */
  readonly rolls: readonly Roll[];
}

export interface ShardSummary {
  readonly groups: readonly GroupSummary[];
  readonly rejectSummary: RejectSummary;
}

const SHARD_SUMMARY = new Slot<ShardSummary>("labelled");

/** Writes one shard's assignments against the final centroids, and a summary of them. */
export async function label(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [finalized, vectors, { groups: members, rejectSummary }, stored] = await Promise.all([
    FINALIZED.get(objects, state),
    VECTORS.at(shard).get(objects, state),
    MEMBERS.at(shard).get(objects, state),
    // Words and charts are made from the points as they were read, which the vectors and curves no longer hold.
    ASSEMBLED.at(shard)
      .get(objects, state)
      .then((assembled) => openChunks(state, shard, assembled, stores)),
  ]);
  const groups = finalized.groups.map(({ labeller, sizes }, i) => ({ labeller, sizes, ...vectors[i], ...members[i] }));
  await labelShard(state, shard, stores, { groups, stored, rejectSummary });
}

interface ShardGroup extends Vectorized {
  readonly labeller: Labeller;
  /** 0 for a held-out chunk. */
  readonly inFit?: Uint8Array;
  /** Of the clusters over all shards, where known. */
  readonly sizes?: readonly number[];
}

interface Shard {
  readonly groups: readonly ShardGroup[];
  readonly stored: Omit<StoredChunks, "chunks">;
  readonly rejectSummary: RejectSummary;
}

export async function labelShard(state: RunState, shard: number, stores: Stores, own: Shard): Promise<void> {
  const [{ objects, workspace }, { groups, stored, rejectSummary }] = [stores, own];
  const allFacts = stored.facts();
  const labelled = groups.map(({ labeller, inFit, sizes, places, ...members }) => {
    const { vectors, curves } = members;
    const classified = classify(vectors, labeller);
    const scored = {
      ...members,
      facts: indices(places.length).map((row) => allFacts[places[row]]),
      ...classified,
      ...scoreOutliers({ vectors, curves: shapesOf(curves, labeller, workspace) }, classified, labeller),
      ...project(vectors, labeller.projection),
      pipeline: labeller,
      observe: observer(labeller),
      chunkAt: (row: number) => stored.chunkAt(places[row]),
    };
    return { labeller, inFit, sizes, scored, histories: historiesOf(scored, changeScorer(scored, labeller)) };
  });
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  await Promise.all([
    writeAssignments(objects, state, shard, labelled, isSearched(manifest)),
    writeTable(objects, state, changes, labelled.flatMap(changeRows), numbered(shard)),
  ]);

  const allClusters = sum(groups.map(({ labeller }) => labeller.ids.length));
  const areMetrics =
    groups.length > 1 && groups.every(({ labeller }) => labeller.group === (labeller.metricName ?? ""));
  const scratch = new Scratch(workspace);
  const summaries = labelled.map(
    async ({ labeller: { ids, frame, settings }, inFit, sizes, scored, histories }): Promise<GroupSummary> => {
      const { facts } = scored;
      const totals = { points: 0, inertia: 0, holdoutInertia: 0 };
      for (let row = 0; row < facts.length; row++) {
        totals.points += facts[row].points;
        totals[inFit?.[row] === 0 ? "holdoutInertia" : "inertia"] += scored.costs[row] * frame.scale ** 2;
      }
      return {
        ...totals,
        series: histories.length,
        clusters: summarize(scored, sizes ?? ids.map(() => 0), settings.seed, allClusters, scratch),
        scatter: scored.scatter,
        rolls: areMetrics ? [rollOf(scored, histories)] : [],
        highlights: findHighlights(scored, histories, ids.length, facts.length / allFacts.length / state.shards),
        attributes: await summarizeAttributes(
          facts,
          scored.labels,
          { k: ids.length, series: histories.length },
          manifest,
        ),
      };
    },
  );
  await SHARD_SUMMARY.at(shard).put(objects, state, { groups: await Promise.all(summaries), rejectSummary });
}

function changeRows({ scored, histories, labeller: { ids } }: LabelledGroup): Row<typeof changes>[] {
  return histories
    .filter(({ changes }) => changes.length > 0)
    .flatMap((history) =>
      history.changes.map(({ row, score, usual }) => ({
        series_id: history.id,
        chunk_start: scored.facts[row].start,
        score,
        from_cluster: ids[usual],
        to_cluster: ids[scored.labels[row]],
      })),
    );
}

/** All shards' summaries as one. */
export function readShardSummaries(objects: ObjectStore, state: RunState): Promise<ShardSummary> {
  const detach = (total: ShardSummary): ShardSummary => unpack(pack(total), "The summary");
  return SHARD_SUMMARY.reduce(objects, state, state.shards, mergeShards, detach);
}

function mergeShards(total: ShardSummary, next: ShardSummary): ShardSummary {
  const allClusters = sum(total.groups.map(({ clusters }) => clusters.length));
  const groups = total.groups.map((a, i) => {
    const b = next.groups[i];
    return {
      series: a.series + b.series,
      points: a.points + b.points,
      inertia: a.inertia + b.inertia,
      holdoutInertia: a.holdoutInertia + b.holdoutInertia,
      clusters: mergeSummaries(a.clusters, b.clusters, allClusters),
      scatter: addScatters(a.scatter, b.scatter),
      rolls: [...a.rolls, ...b.rolls],
      highlights: mergeHighlights(a.highlights, b.highlights),
      attributes: mergeAttributes(a.attributes, b.attributes),
    };
  });
  return { groups, rejectSummary: mergeRejectSummaries([total.rejectSummary, next.rejectSummary]) };
}
