// The rows of the tables that each shard writes.

import type { Row } from "../../../tables/table.ts";
import type { Change } from "../explain/changes.ts";
import { isOutlier, type Labelled } from "../explain/members.ts";
import type { assignments, changes } from "../tables.ts";

type Assignment = Row<typeof assignments> & { readonly series_id: string; readonly cluster: number };

export function assignmentRows({ members, labeller: { ids, frame } }: Labelled): Assignment[] {
  return members.map((member) => ({
    series_id: member.id,
    chunk_start: member.start,
    cluster: ids[member.cluster],
    distance: Math.sqrt(member.cost) * frame.scale,
    outlier_score: member.score,
    is_outlier: isOutlier(member),
    points: member.facts.points,
    mean: member.mean,
    stddev: member.facts.stddev,
    min: member.facts.min,
    max: member.facts.max,
    sax: member.facts.sax,
    pc1: member.pc1 * frame.scale,
    pc2: member.pc2 * frame.scale,
    attributes: member.facts.attributes,
    metric: member.metric || null,
    held_out: member.isHeldOut,
  }));
}

export function changeRows(group: Labelled & { readonly changes: readonly Change[][] }): Row<typeof changes>[] {
  return group.changes.flat().map(({ member, score, usual }) => ({
    series_id: member.id,
    chunk_start: member.start,
    score,
    from_cluster: group.labeller.ids[usual],
    to_cluster: group.labeller.ids[member.cluster],
  }));
}
