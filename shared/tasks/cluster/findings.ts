import { sum } from "d3-array";
import type { Gaps, KScore } from "../../analysis/clustering/evidence.ts";
import type { Hierarchy } from "../../analysis/clustering/linkage.ts";
import { tonesOf } from "../../report/kit/tones.ts";
import { type Explanation, explainAttributes } from "./explain/attributes/explanation.ts";
import type { Reading } from "./explain/attributes/summary.ts";
import type { GroupSummary } from "./explain/group-summary.ts";
import { explainedVariance } from "./explain/projection.ts";
import type { ClusterSummary } from "./explain/summary.ts";
import type { ClusterProfile, GroupModel } from "./model.ts";

export type EarlierCluster = Pick<ClusterProfile, "size" | "description"> & { readonly id: number };

export const clustersOf = ({ portraits, ids }: GroupModel): EarlierCluster[] =>
  portraits.map(({ size, description }, i) => ({ id: ids[i], size, description }));

/** What a run has and a prediction has not. */
export interface Fit {
  readonly converged: boolean;
  /** The clusters of the job's previous model; none for its first run. */
  readonly previous: readonly EarlierCluster[];
  readonly scores: readonly (Omit<KScore, "cost"> & { readonly inertia: number; readonly chosen: boolean })[];
  readonly gaps: Gaps;
  readonly hierarchy?: Hierarchy;
}

/** All that a run or a prediction found in one group. The tables, the result and the report are made from it. */
export interface GroupFindings extends GroupSummary {
  readonly model: GroupModel;
  readonly fit?: Fit;
  readonly explanation: Explanation;
  readonly chunks: number;
  readonly outliers: number;
  /** The share of the variance along each principal component. */
  readonly explained: readonly number[];
  /** One for each centroid. */
  readonly clusters: readonly FoundCluster[];
  readonly largestFirst: readonly FoundCluster[];
  readonly filled: readonly FoundCluster[];
  readonly retired: readonly EarlierCluster[];
}

export interface FoundCluster extends ClusterProfile, ClusterSummary {
  readonly id: number;
  readonly tone: number;
  readonly traits: readonly string[];
  readonly terms: readonly string[];
  /** Of its members' curves. In single precision, since the sum's last digits depend on the shards. */
  readonly mean: Float32Array;
  readonly share: number;
  /** In the previous run or, for a prediction, in the model's run. */
  readonly earlierShare?: number;
  readonly isNew: boolean;
}

export function findingsOf(summary: GroupSummary, model: GroupModel, manifest: Reading, fit?: Fit): GroupFindings {
  const { ids, portraits } = model;
  const sizes = summary.clusters.map(({ size }) => size);
  const chunks = sum(sizes);
  const tones = tonesOf(ids, sizes);
  const explanation = explainAttributes(summary.attributes, { ids, sizes, series: summary.series }, manifest);
  const earlier = fit?.previous ?? clustersOf(model);
  const earlierChunks = sum(earlier, ({ size }) => size);
  const clusters = summary.clusters.map((cluster, i) => {
    const { size, total } = cluster;
    const before = earlier.find(({ id }) => id === ids[i]);
    return {
      ...portraits[i],
      ...cluster,
      id: ids[i],
      tone: tones[i],
      traits: explanation.traits[i],
      terms: explanation.terms[i],
      mean: size > 0 ? new Float32Array(total.map((sum) => sum * (1 / size))) : portraits[i].envelope.p50,
      share: size / chunks,
      earlierShare: before && before.size / earlierChunks,
      isNew: earlier.length > 0 && !before,
    };
  });
  const largestFirst = clusters.toSorted((a, b) => b.size - a.size || a.id - b.id);
  return {
    ...summary,
    model,
    fit,
    explanation,
    chunks,
    outliers: sum(clusters, ({ outliers }) => outliers),
    explained: chunks > 0 ? explainedVariance(summary.scatter, chunks, model.projection) : [0, 0],
    clusters,
    largestFirst,
    filled: largestFirst.filter(({ size }) => size > 0),
    retired: earlier.filter(({ id }) => !ids.includes(id)),
  };
}
