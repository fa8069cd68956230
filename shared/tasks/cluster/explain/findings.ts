import type { Gaps, KScore } from "../../../analysis/clustering/evidence.ts";
import type { Hierarchy } from "../../../analysis/clustering/linkage.ts";
import type { ClusterProfile, GroupModel } from "../model.ts";
import type { Explanation, Traits } from "./attributes/explanation.ts";
import type { Highlights } from "./highlights.ts";
import type { ClusterSummary, Envelope } from "./summary.ts";

/** One cluster as a run or a prediction found it. */
export interface FoundCluster extends ClusterSummary {
  readonly id: number;
  readonly name: string;
  /** Of these members' curves, while `profile` has the envelope of the model's. */
  readonly mean: Float32Array;
  readonly envelope: Envelope;
  readonly profile: ClusterProfile;
  readonly traits: Traits;
  readonly outliers: number;
}

export interface EarlierCluster {
  readonly cluster: number;
  readonly size: number;
  readonly description: string;
}

/** What a run has and a prediction has not. */
export interface Fit {
  readonly converged: boolean;
  /** The clusters of the job's previous model; none for its first run. */
  readonly previous: readonly EarlierCluster[];
  readonly scores: readonly (Omit<KScore, "cost"> & { readonly inertia: number; readonly chosen: boolean })[];
  readonly gaps: Gaps;
  readonly hierarchy?: Hierarchy;
}

/** All that a run or a prediction found in one group. Without `--by` there is one group. */
export interface GroupFindings {
  readonly model: GroupModel;
  readonly fit?: Fit;
  /** One for each centroid. */
  readonly clusters: readonly FoundCluster[];
  readonly explanation: Explanation;
  readonly highlights: Highlights;
  /** The share of the variance along each principal component. */
  readonly explained: readonly number[];
  readonly series: number;
  readonly chunks: number;
  readonly points: number;
  readonly outliers: number;
  readonly inertia: number;
  readonly holdoutInertia: number;
}

export function largestFirst<T extends FoundCluster>(clusters: readonly T[]): T[] {
  return clusters.toSorted((a, b) => b.size - a.size || a.id - b.id);
}

/** The clusters that the previous model did not have, and those that only it had. */
export function turnover<T extends FoundCluster>(
  clusters: readonly T[],
  fit?: Fit,
): { came: T[]; went: EarlierCluster[] } {
  const previous = fit?.previous ?? [];
  const isNew = ({ id }: FoundCluster): boolean =>
    previous.length > 0 && previous.every(({ cluster }) => cluster !== id);
  return {
    came: largestFirst(clusters).filter(isNew),
    went: previous.filter(({ cluster }) => clusters.every(({ id }) => id !== cluster)),
  };
}
