import { mergeRejectSummaries, type RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import type { Row } from "../../../tables/table.ts";
import { writeTable } from "../../../tables/write.ts";
import { noteClusters } from "../../anomalies/stages/clusters.ts";
import { classify } from "../algorithms/classify.ts";
import { type AttributeSummary, mergeAttributes, summarizeAttributes } from "../explain/attributes/summary.ts";
import { findHighlights, type Highlights, mergeHighlights } from "../explain/highlights.ts";
import { type History, historiesOf } from "../explain/histories.ts";
import { OUTLIER_THRESHOLD, scoreOutliers } from "../explain/outliers.ts";
import { addScatters, project, type Scatter } from "../explain/projection.ts";
import { type ClusterSummary, type Members, mergeSummaries, type ScoredChunks, summarize } from "../explain/summary.ts";
import type { Labeller } from "../model.ts";
import { assignments, changes } from "../tables.ts";
import { MEMBERS, VECTORS } from "./featurize.ts";
import { FINALIZED } from "./finalize-model.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";

/** What some of the shards hold. No series is in two, so counts add up. */
export interface ShardSummary {
  readonly series: number;
  readonly points: number;
  readonly inertia: number;
  readonly holdoutInertia: number;
  /** One for each centroid. */
  readonly clusters: readonly ClusterSummary[];
  readonly scatter: Scatter;
  readonly highlights: Highlights;
  readonly attributes: AttributeSummary;
  readonly rejectSummary: RejectSummary;
}

const SHARD_SUMMARY = new Slot<ShardSummary>("labelled");

/** Writes one shard's assignments against the final centroids, and a summary of them. */
export async function label(state: RunState, shard: number, { objects }: Stores): Promise<void> {
  const [{ labeller, sizes }, vectors, members] = await Promise.all([
    FINALIZED.get(objects, state),
    VECTORS.at(shard).get(objects, state),
    MEMBERS.at(shard).get(objects, state),
  ]);
  await labelShard(state, shard, objects, labeller, { ...vectors, ...members, sizes });
}

interface Shard extends Members {
  /** 0 for a held-out chunk. */
  readonly inFit?: Uint8Array;
  readonly rejectSummary: RejectSummary;
  /** Of the clusters over all shards, where known. */
  readonly sizes?: readonly number[];
}

export async function labelShard(
  state: RunState,
  shard: number,
  objects: ObjectStore,
  labeller: Labeller,
  { inFit, rejectSummary, sizes, ...members }: Shard,
): Promise<void> {
  const { ids, frame, settings, combined, projection } = labeller;
  const { facts, vectors } = members;
  const classified = classify(vectors, labeller);
  const outlierScores = scoreOutliers(members, classified, labeller);
  const scored = { ...members, ...classified, ...outlierScores, ...project(vectors, projection) };
  const histories = historiesOf(scored, combined.length || 1);
  await Promise.all([
    writeTable(objects, state, assignments, assignmentRows(scored, labeller, inFit), numbered(shard)),
    writeTable(objects, state, changes, changeRows(scored, histories, ids), numbered(shard)),
    noteClusters(objects, state, shard, {
      ids: facts.map(({ id }) => id),
      clusters: Int32Array.from(scored.labels, (label) => ids[label]),
    }),
  ]);

  const totals = { points: 0, inertia: 0, holdoutInertia: 0 };
  for (let row = 0; row < facts.length; row++) {
    totals.points += facts[row].points;
    totals[inFit?.[row] === 0 ? "holdoutInertia" : "inertia"] += scored.costs[row] * frame.scale ** 2;
  }
  await SHARD_SUMMARY.at(shard).put(objects, state, {
    ...totals,
    series: histories.length,
    clusters: summarize(scored, sizes ?? ids.map(() => 0), settings.seed),
    scatter: scored.scatter,
    highlights: findHighlights(scored, histories, ids.length, state.shards),
    attributes: await summarizeAttributes(facts, scored.labels, ids.length, await CLUSTER_MANIFEST.get(objects, state)),
    rejectSummary,
  });
}

function assignmentRows(scored: ScoredChunks, { ids, frame }: Labeller, inFit?: Uint8Array): Row<typeof assignments>[] {
  const { facts, labels, costs, scores, pc1, pc2 } = scored;
  return facts.map(({ id, start, points, mean, stddev, min, max, sax, attributes }, row) => ({
    series_id: id,
    chunk_start: start,
    cluster: ids[labels[row]],
    distance: Math.sqrt(costs[row]) * frame.scale,
    outlier_score: scores[row],
    is_outlier: scores[row] > OUTLIER_THRESHOLD,
    points,
    mean,
    stddev,
    min,
    max,
    sax,
    pc1: pc1[row] * frame.scale,
    pc2: pc2[row] * frame.scale,
    attributes,
    held_out: inFit?.[row] === 0,
  }));
}

function changeRows(
  { facts, labels }: ScoredChunks,
  histories: readonly History[],
  ids: readonly number[],
): Row<typeof changes>[] {
  return histories.flatMap((history) =>
    history.changes.map(({ row, score, usual }) => ({
      series_id: history.id,
      chunk_start: facts[row].start,
      score,
      from_cluster: ids[usual],
      to_cluster: ids[labels[row]],
    })),
  );
}

/** All shards' summaries as one. */
export function readShardSummaries(objects: ObjectStore, state: RunState): Promise<ShardSummary> {
  return SHARD_SUMMARY.reduce(objects, state, state.shards, (a, b) => ({
    series: a.series + b.series,
    points: a.points + b.points,
    inertia: a.inertia + b.inertia,
    holdoutInertia: a.holdoutInertia + b.holdoutInertia,
    clusters: mergeSummaries(a.clusters, b.clusters),
    scatter: addScatters(a.scatter, b.scatter),
    highlights: mergeHighlights(a.highlights, b.highlights),
    attributes: mergeAttributes(a.attributes, b.attributes),
    rejectSummary: mergeRejectSummaries([a.rejectSummary, b.rejectSummary]),
  }));
}
