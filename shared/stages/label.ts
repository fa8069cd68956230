import { classify } from "../cluster/rounds.ts";
import { type ClusterSummary, type Member, mergeSummaries, summarize } from "../explain/summary.ts";
import { sum } from "../math/statistics.ts";
import { lotOf } from "../series/chunk.ts";
import { numbered } from "../stores/keys.ts";
import type { Stores } from "../stores/stores.ts";
import { assignments } from "../tables/definitions/assignments.ts";
import { writeTable } from "../tables/write.ts";
import { MEMBERS, VECTORS } from "./featurize.ts";
import { type Ledger, mergeLedgers } from "./ledger.ts";
import { loadModel } from "./model.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

/** What some of the shards hold. No series is in two, so counts add up. */
export interface Labelled {
  readonly series: number;
  readonly points: number;
  readonly inertia: number;
  readonly holdoutInertia: number;
  /** One for each centroid. */
  readonly clusters: readonly ClusterSummary[];
  readonly ledger: Ledger;
}

export const LABELLED = new Slot<Labelled>("labelled");

/** Writes one shard's assignments against the final centroids, and a summary of them. */
export async function label(state: RunState, shard: number, { objects, models }: Stores): Promise<void> {
  const [{ centroids, ids, frame, settings }, { vectors, inFit }, { facts, curves, ledger }] = await Promise.all([
    loadModel(models, state),
    VECTORS.at(shard).get(objects, state),
    MEMBERS.at(shard).get(objects, state),
  ]);
  const { labels, costs } = classify(vectors, centroids);
  const rows = facts.map(({ id, start, ...statistics }, row) => ({
    series_id: id,
    chunk_start: start,
    cluster: ids[labels[row]],
    distance: Math.sqrt(costs[row]) * frame.scale,
    held_out: !inFit[row],
    ...statistics,
  }));
  await writeTable(objects, state, assignments, rows, numbered(shard));

  const members = ids.map((): Member[] => []);
  for (const [row, chunk] of facts.entries()) {
    members[labels[row]].push({ row, id: chunk.id, lot: lotOf(chunk, settings.seed), distance: rows[row].distance });
  }
  const inertiaOf = (heldOut: boolean): number =>
    sum(rows.map((row) => (row.held_out === heldOut ? row.distance ** 2 : 0)));
  await LABELLED.at(shard).put(objects, state, {
    series: new Set(facts.map(({ id }) => id)).size,
    points: sum(facts.map(({ points }) => points)),
    inertia: inertiaOf(false),
    holdoutInertia: inertiaOf(true),
    clusters: members.map((own) => summarize(own, curves)),
    ledger,
  });
}

export function mergeLabelled(a: Labelled, b: Labelled): Labelled {
  return {
    series: a.series + b.series,
    points: a.points + b.points,
    inertia: a.inertia + b.inertia,
    holdoutInertia: a.holdoutInertia + b.holdoutInertia,
    clusters: a.clusters.map((summary, i) => mergeSummaries(summary, b.clusters[i])),
    ledger: mergeLedgers([a.ledger, b.ledger]),
  };
}
