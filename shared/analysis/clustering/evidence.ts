import type { Rows } from "../../math/rows.ts";
import type { Fit } from "./method.ts";
import { GAP } from "./parameters.ts";
import { separationOf } from "./separation.ts";
import { silhouetteOf } from "./silhouette.ts";

export interface KScore {
  readonly k: number;
  /** In vector units, estimated from the sample. */
  readonly cost: number;
  readonly silhouette: number | null;
  /** Of the two clusters that are hardest to tell apart. */
  readonly separation: number | null;
}

/** Between how many of the clusters there is a clear gap; null where too few members tell. */
export type Gaps = "all" | "some" | "none" | null;

export interface Evidence {
  readonly score: KScore;
  readonly gaps: Gaps;
  /** What k is chosen by. */
  readonly merit: number;
}

/** Weighs a fit on the sample's first points, between which `distances` are. */
export function weigh({ centroids: { rows: k }, labels, cost }: Fit, distances: Rows, weights: Float64Array): Evidence {
  const silhouette = k > 1 ? silhouetteOf(distances, weights, labels, k) : null;
  const separation = separationOf(distances, weights, labels, k);
  const score = { k, cost, silhouette, separation: separation?.narrowest ?? null };
  if (!separation) return { score, gaps: null, merit: silhouette ?? 0 };
  const { narrowest, widest } = separation;
  return {
    score,
    gaps: narrowest >= GAP.clear ? "all" : widest >= GAP.clear ? "some" : "none",
    // The silhouette alone rewards cutting a long or curved group into pieces, which leaves no gap between them.
    merit: (silhouette ?? 0) / (1 + (GAP.halfway / narrowest) ** 4),
  };
}
