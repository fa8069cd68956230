import type { Explanation } from "./explain/attributes/explanation.ts";
import type { Fit, FoundCluster } from "./explain/findings.ts";
import type { Highlights } from "./explain/highlights.ts";
import type { GroupModel } from "./model.ts";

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
