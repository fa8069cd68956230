import type { Scratch } from "../../../analysis/scratch.ts";
import { cycleFinder } from "../../../analysis/words/cycles.ts";
import { type Habits, habitsOf } from "../../../analysis/words/habits.ts";
import { addScaled } from "../../../math/matrix.ts";
import { doubles } from "../../../math/pooled.ts";
import { lowest } from "../../../math/ranking.ts";
import { indices } from "../../../math/statistics.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { clockFinder } from "../prepare.ts";
import { addCounts, type Count } from "./counts.ts";
import { MOST_TRACKS } from "./curves.ts";
import { idleLimitOf } from "./describe/idle.ts";
import { chunkOf, curveOf, detached, isOutlier, type Member, type ShardMember } from "./members.ts";
import { observer, toObservedCurve } from "./observed.ts";

/** One member as it was read, for words and charts. */
export interface Examined extends Pick<Member, "id" | "metric" | "start" | "samplingKey"> {
  /** Its curve in the data's units, with NaN where it had no point. */
  readonly observed: Float32Array;
  /** Where the curve is shorter than the grid: the same with each part's most extreme value, so that spikes show. */
  readonly extremes?: Float32Array;
  /** One for each of the first few tracks, with its curve without its rhythms where it has any. */
  readonly habits: readonly (Habits & { readonly course?: Float32Array })[];
}

/** One cluster's members in some of the shards. Summaries merge. */
export interface ClusterSummary {
  readonly size: number;
  readonly outliers: number;
  /** Of all members' points, and how many members pass the limit of what is idle. */
  readonly min: number;
  readonly max: number;
  readonly active: number;
  /** The sum of the members' curves; empty if there are none. */
  readonly total: Float64Array;
  /** When its chunks start, in order, and how many start then. Empty for whole series. */
  readonly starts: readonly Count<number>[];
  /** Those with the lowest sampling keys, in that order: any first few are a random sample. */
  readonly sampled: readonly Member[];
  /** The first few of those. A table's records are not examined. */
  readonly examined: readonly Examined[];
  /** The member nearest to the centroid, if there is any. */
  readonly typical: readonly Member[];
}

/** About how many members are sampled from each cluster. Fewer where there are many clusters, to bound the whole. */
const sampleSize = (clusters: number): number => Math.max(20, Math.min(250, Math.ceil(30_000 / clusters)));
/** Likewise, how many are examined. */
const examinedSize = (clusters: number): number => Math.max(20, Math.min(80, Math.ceil(6000 / clusters)));

const keyOf = ({ samplingKey }: Pick<Member, "samplingKey">): number => samplingKey;
const inOrder = (starts: readonly Count<number>[]): Count<number>[] => addCounts(starts).sort(([a], [b]) => a - b);

function examiner(pipeline: FeaturePipeline, scratch: Scratch): (member: ShardMember) => Examined {
  const { grid, combined, dated } = pipeline;
  const observe = observer(pipeline);
  // What is observed keeps its own times, also where the features were turned to start as the model's.
  const findCycles = cycleFinder(grid.step, scratch);
  const clockOf = clockFinder({ ...pipeline, phase: 0 });
  return (member) => {
    const { id, metric, start, samplingKey } = member;
    const chunk = chunkOf(member);
    const values = observe(chunk);
    const habits = indices(Math.min(MOST_TRACKS, combined.length || 1)).map((track) => {
      const own = values.subarray(track * grid.length, (track + 1) * grid.length);
      const { cycles, adjusted } = dated ? findCycles(own, clockOf(chunk)) : { cycles: {}, adjusted: undefined };
      return { ...habitsOf(own, cycles), course: adjusted && toObservedCurve(grid, adjusted) };
    });
    const observed = toObservedCurve(grid, values);
    const extremes = observed.length < values.length ? toObservedCurve(grid, values, "extreme") : undefined;
    return { id, metric, start, samplingKey, observed, extremes, habits };
  };
}

/** `sizes` are those over all shards, or none if unknown. They spare a shard from keeping more than its part. */
export function summarizeClusters(
  clusters: readonly (readonly ShardMember[])[],
  { labeller: pipeline, sizes }: { readonly labeller: FeaturePipeline; readonly sizes: readonly number[] },
  { allClusters, scratch }: { readonly allClusters: number; readonly scratch: Scratch },
): ClusterSummary[] {
  const examine = examiner(pipeline, scratch);
  const idleLimit = idleLimitOf(pipeline) ?? 0;
  return clusters.map((members, i) => {
    const draw = (count: number): ShardMember[] => {
      const likely = members.filter(({ samplingKey }) => samplingKey * (sizes[i] ?? 0) <= count);
      return lowest(likely, count, keyOf);
    };
    const total = doubles(members[0]?.source.curves.columns ?? 0);
    for (const member of members) addScaled(total, curveOf(member));
    return {
      size: members.length,
      outliers: members.filter(isOutlier).length,
      min: members.reduce((least, { facts }) => Math.min(least, facts.min), Number.MAX_VALUE),
      max: members.reduce((most, { facts }) => Math.max(most, facts.max), -Number.MAX_VALUE),
      active: members.filter(({ facts }) => facts.max > idleLimit).length,
      total,
      starts: members[0]?.start === null ? [] : inOrder(members.map(({ start }) => [Number(start), 1])),
      sampled: draw(sampleSize(allClusters)).map(detached),
      examined: pipeline.grid.fields ? [] : draw(examinedSize(allClusters)).map(examine),
      typical: lowest(members, 1, ({ cost }) => cost).map(detached),
    };
  });
}

/** It uses up `a`. */
export function mergeClusters(a: ClusterSummary, b: ClusterSummary, allClusters: number): ClusterSummary {
  if (a.size === 0 || b.size === 0) return a.size === 0 ? b : a;
  return {
    size: a.size + b.size,
    outliers: a.outliers + b.outliers,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    active: a.active + b.active,
    total: addScaled(a.total, b.total),
    starts: inOrder([...a.starts, ...b.starts]),
    sampled: lowest([...a.sampled, ...b.sampled], sampleSize(allClusters), keyOf),
    examined: lowest([...a.examined, ...b.examined], examinedSize(allClusters), keyOf),
    typical: lowest([...a.typical, ...b.typical], 1, ({ cost }) => cost),
  };
}
