import { joinLists } from "../../../core/lists.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { writeColumns, writeTable } from "../../../tables/write.ts";
import type { Change } from "../explain/changes.ts";
import { isHeldOut, isOutlier, type Labelled, type ShardMember } from "../explain/members.ts";
import type { Labeller } from "../model.ts";
import { assignments, changes } from "../tables.ts";

const ASSIGNMENT = {
  series_id: ({ id }) => id,
  chunk_start: ({ start }) => start,
  cluster: ({ cluster }, { ids }) => ids[cluster],
  distance: ({ cost }, { frame }) => Math.sqrt(cost) * frame.scale,
  outlier_score: ({ score }) => score,
  is_outlier: isOutlier,
  points: ({ facts }) => facts.points,
  mean: ({ mean }) => mean,
  stddev: ({ facts }) => facts.stddev,
  min: ({ facts }) => facts.min,
  max: ({ facts }) => facts.max,
  sax: ({ facts }) => facts.sax,
  pc1: ({ pc1 }, { frame }) => pc1 * frame.scale,
  pc2: ({ pc2 }, { frame }) => pc2 * frame.scale,
  attributes: ({ facts }) => facts.attributes,
  metric: ({ metric }) => metric || null,
  held_out: isHeldOut,
} satisfies Record<keyof typeof assignments.columns, (member: ShardMember, labeller: Labeller) => unknown>;

/** Writes one shard's part of `assignments` and `changes`. Returns each chunk's series and the id of its cluster. */
export async function writeShardTables(
  objects: ObjectStore,
  state: RunState,
  shard: number,
  groups: readonly (Labelled & { readonly changes: readonly Change[][] })[],
): Promise<{ ids: readonly string[]; clusters: Int32Array }> {
  const column = <T>(of: (member: ShardMember, labeller: Labeller) => T): readonly T[] =>
    joinLists(groups.map(({ members, labeller }) => members.map((member) => of(member, labeller))));
  const ids = column(ASSIGNMENT.series_id);
  const rows = groups.flatMap(({ changes, labeller }) =>
    changes.flat().map(({ member, score, usual }) => ({
      series_id: member.id,
      chunk_start: member.start,
      score,
      from_cluster: labeller.ids[usual],
      to_cluster: labeller.ids[member.cluster],
    })),
  );
  await Promise.all([
    writeColumns(objects, state, assignments, ids.length, (name) => column<unknown>(ASSIGNMENT[name]), numbered(shard)),
    writeTable(objects, state, changes, rows, numbered(shard)),
  ]);
  return { ids, clusters: new Int32Array(column(ASSIGNMENT.cluster)) };
}
