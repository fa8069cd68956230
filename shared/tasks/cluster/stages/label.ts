import { sum } from "d3-array";
import { Scratch } from "../../../analysis/scratch.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { openChunks, type StoredChunks } from "../../../engine/input/blocks.ts";
import { mergeRejectSummaries, type RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { pack, unpack } from "../../../stores/pack.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { isSearched, MEMBERSHIPS } from "../../anomalies/stages/slots.ts";
import { changesOf, MIN_CHUNKS } from "../explain/changes.ts";
import { type GroupSummary, mergeGroups, summarizeGroup } from "../explain/group-summary.ts";
import { labelGroup } from "../explain/members.ts";
import type { Labeller } from "../model.ts";
import type { Vectorized } from "../vectorize.ts";
import { MEMBERS, VECTORS } from "./featurize.ts";
import { FINALIZED } from "./finalize-model.ts";
import { CLUSTER_MANIFEST } from "./plan.ts";
import { writeShardTables } from "./shard-tables.ts";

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
  const groups = finalized.groups.map((group, i) => ({ ...group, ...vectors[i], ...members[i] }));
  await labelShard(state, shard, stores, { groups, stored, rejectSummary });
}

interface Shard {
  /** `sizes` are those of the clusters over all shards, or none if unknown. */
  readonly groups: readonly (Vectorized & { readonly labeller: Labeller; readonly sizes: readonly number[] })[];
  readonly stored: Omit<StoredChunks, "chunks">;
  readonly rejectSummary: RejectSummary;
}

export async function labelShard(state: RunState, shard: number, stores: Stores, own: Shard): Promise<void> {
  const { objects, workspace } = stores;
  const { stored, rejectSummary } = own;
  const facts = stored.facts();
  const manifest = await CLUSTER_MANIFEST.get(objects, state);
  const groups = own.groups.map(({ labeller, sizes, ...vectorized }) => {
    const group = labelGroup(vectorized, labeller, { facts, chunkAt: stored.chunkAt }, workspace);
    const compared = group.series.filter(({ length }) => length >= MIN_CHUNKS);
    return { ...group, sizes, changes: compared.map((series) => changesOf(series, labeller)) };
  });
  const memberships = await writeShardTables(objects, state, shard, groups);
  if (isSearched(manifest)) await MEMBERSHIPS.at(shard).put(objects, state, memberships);

  const context = {
    manifest,
    allClusters: sum(groups, ({ labeller }) => labeller.ids.length),
    allChunks: facts.length * state.shards,
    areMetrics: groups.length > 1 && groups.every(({ labeller }) => labeller.group === (labeller.metricName ?? "")),
    scratch: new Scratch(workspace),
  };
  const summaries = await Promise.all(groups.map((group) => summarizeGroup(group, context)));
  await SHARD_SUMMARY.at(shard).put(objects, state, { groups: summaries, rejectSummary });
}

/** All shards' summaries as one. */
export function readShardSummaries(objects: ObjectStore, state: RunState): Promise<ShardSummary> {
  const detach = (total: ShardSummary): ShardSummary => unpack(pack(total), "The summary");
  return SHARD_SUMMARY.reduce(objects, state, state.shards, mergeShards, detach);
}

function mergeShards(a: ShardSummary, b: ShardSummary): ShardSummary {
  const allClusters = sum(a.groups, ({ clusters }) => clusters.length);
  const groups = a.groups.map((own, i) => mergeGroups(own, b.groups[i], allClusters));
  return { groups, rejectSummary: mergeRejectSummaries([a.rejectSummary, b.rejectSummary]) };
}
