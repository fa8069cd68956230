import { sum } from "d3-array";
import type { Scratch } from "../../../analysis/scratch.ts";
import { type Roll, rollOf } from "../kinds.ts";
import { type AttributeSummary, mergeAttributes, type Reading, summarizeAttributes } from "./attributes/summary.ts";
import type { Change } from "./changes.ts";
import {
  type ChangeHighlight,
  farthestOutliers,
  greatestChanges,
  type Highlight,
  hasChanged,
  highest,
} from "./highlights.ts";
import { type Listings, listSeries } from "./listings.ts";
import { isHeldOut, type Labelled, type ShardMember } from "./members.ts";
import { addScatters, type Scatter } from "./projection.ts";
import { type ClusterSummary, mergeClusters, summarizeClusters } from "./summary.ts";

/** What the groups of a shard have in common. */
interface Context {
  readonly manifest: Reading;
  readonly allClusters: number;
  /** About how many chunks the run has. */
  readonly allChunks: number;
  readonly areMetrics: boolean;
  readonly scratch: Scratch;
}

/** One group in some of the shards. No series is in two, so counts add up. */
export interface GroupSummary extends Listings {
  readonly series: number;
  readonly compared: number;
  readonly changed: number;
  readonly points: number;
  readonly inertia: number;
  readonly holdoutInertia: number;
  readonly clusters: readonly ClusterSummary[];
  readonly scatter: Scatter;
  readonly roll: Roll;
  readonly topOutliers: Highlight[];
  readonly topChanges: ChangeHighlight[];
  readonly attributes: AttributeSummary;
}

/** `changes` are by series, of those that have enough chunks to compare. */
export async function summarizeGroup(
  group: Labelled & { readonly changes: readonly Change[][]; readonly sizes: readonly number[] },
  context: Context,
): Promise<GroupSummary> {
  const { labeller, members, series, changes, scatter } = group;
  const { manifest, allChunks, areMetrics } = context;
  const clusters = labeller.ids.map((): ShardMember[] => []);
  for (const member of members) clusters[member.cluster].push(member);
  const inertiaOf = (heldOut: boolean): number =>
    sum(members, (member) => (isHeldOut(member) === heldOut ? member.cost * labeller.frame.scale ** 2 : 0));
  return {
    series: series.length,
    compared: changes.length,
    changed: changes.filter(hasChanged).length,
    points: sum(members, ({ facts }) => facts.points),
    inertia: inertiaOf(false),
    holdoutInertia: inertiaOf(true),
    clusters: summarizeClusters(clusters, group, context),
    scatter,
    roll: areMetrics ? rollOf(series) : [],
    topOutliers: farthestOutliers(group),
    topChanges: greatestChanges(changes, labeller),
    ...listSeries(group, members.length / allChunks),
    attributes: await summarizeAttributes(clusters, manifest),
  };
}

export function mergeGroups(a: GroupSummary, b: GroupSummary, allClusters: number): GroupSummary {
  return {
    series: a.series + b.series,
    compared: a.compared + b.compared,
    changed: a.changed + b.changed,
    points: a.points + b.points,
    inertia: a.inertia + b.inertia,
    holdoutInertia: a.holdoutInertia + b.holdoutInertia,
    clusters: a.clusters.map((own, i) => mergeClusters(own, b.clusters[i], allClusters)),
    scatter: addScatters(a.scatter, b.scatter),
    roll: a.roll.concat(b.roll),
    topOutliers: highest([...a.topOutliers, ...b.topOutliers]),
    topChanges: highest([...a.topChanges, ...b.topChanges]),
    listed: a.listed + b.listed,
    listings: a.listings.concat(b.listings),
    entityKeys: a.entityKeys.concat(b.entityKeys),
    attributes: mergeAttributes(a.attributes, b.attributes),
  };
}
