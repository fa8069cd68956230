import { sum } from "d3-array";
import type { Gaps, KScore } from "../../analysis/clustering/evidence.ts";
import type { Hierarchy } from "../../analysis/clustering/linkage.ts";
import { tonesOf } from "../../report/kit/tones.ts";
import { explainAttributes } from "./explain/attributes/explanation.ts";
import type { Reading } from "./explain/attributes/summary.ts";
import type { GroupSummary } from "./explain/group-summary.ts";
import { explainedVariance } from "./explain/projection.ts";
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
export type GroupFindings = ReturnType<typeof findingsOf>;
export type FoundCluster = GroupFindings["clusters"][number];

export function findingsOf(summary: GroupSummary, model: GroupModel, manifest: Reading, fit?: Fit) {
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
      /** Of its members' curves. In single precision, since the sum's last digits depend on the shards. */
      mean: size > 0 ? new Float32Array(total.map((sum) => sum * (1 / size))) : portraits[i].envelope.p50,
      share: size / chunks,
      /** In the previous run or, for a prediction, in the model's run. */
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
    /** The share of the variance along each principal component. */
    explained: chunks > 0 ? explainedVariance(summary.scatter, chunks, model.projection) : [0, 0],
    /** One for each centroid. */
    clusters,
    largestFirst,
    filled: largestFirst.filter(({ size }) => size > 0),
    retired: earlier.filter(({ id }) => !ids.includes(id)),
  };
}
