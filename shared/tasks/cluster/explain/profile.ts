import { type Described, describeClusters } from "./describe/index.ts";
import { type ClusterSummary, curvesOf, type Envelope, envelopeOf } from "./summary.ts";

/** What a cluster looked like in the run that found it. */
export interface ClusterProfile {
  readonly size: number;
  readonly description: string;
  readonly envelope: Envelope;
}

/** None of the clusters may be empty. */
export function profileClusters(clusters: readonly ClusterSummary[], described: Described): ClusterProfile[] {
  return describeClusters(clusters, described).map((description, i) => ({
    size: clusters[i].size,
    description,
    envelope: envelopeOf(curvesOf(clusters[i].sampled)),
  }));
}
