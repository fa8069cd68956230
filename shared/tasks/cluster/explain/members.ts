import { groups } from "d3-array";
import { classify } from "../../../analysis/clustering/classify.ts";
import type { Workspace } from "../../../core/workspace.ts";
import { rowOf } from "../../../math/matrix.ts";
import { indices } from "../../../math/statistics.ts";
import { type Chunk, type ChunkFacts, samplingKeyOf } from "../../../series/chunk.ts";
import type { Labeller } from "../model.ts";
import type { Vectorized } from "../vectorize.ts";
import { OUTLIER_THRESHOLD, scoreOutliers } from "./outliers.ts";
import { project, type Scatter } from "./projection.ts";
import { shapesOf } from "./shapes.ts";

/** A labelled chunk, as far as a summary keeps it. Clusters are rows of the centroids here, not yet ids. */
export interface Member extends Pick<ChunkFacts, "id" | "metric" | "start" | "mean"> {
  readonly samplingKey: number;
  readonly cluster: number;
  /** Its squared distance from the centroid, and its place on the map, in vector units. */
  readonly cost: number;
  readonly pc1: number;
  readonly pc2: number;
  /** As an outlier, and the cluster whose norm it was held against. */
  readonly score: number;
  readonly against: number;
  readonly curve: Float32Array;
}

/** The same in its shard. There are many, so their arrays stay in the rows of `source`. */
export interface ShardMember extends Omit<Member, "curve"> {
  readonly facts: ChunkFacts;
  readonly row: number;
  readonly source: Vectorized & { chunkAt(place: number): Chunk };
}

export const curveOf = ({ source, row }: ShardMember): Float32Array => rowOf(source.curves, row);
export const chunkOf = ({ source, row }: ShardMember): Chunk => source.chunkAt(source.places[row]);
export const isHeldOut = ({ source, row }: ShardMember): boolean => source.inFit[row] === 0;

export function detached({ facts, row, source, ...member }: ShardMember): Member {
  return { ...member, curve: rowOf(source.curves, row) };
}

export const isOutlier = ({ score }: Pick<Member, "score">): boolean => score > OUTLIER_THRESHOLD;

/** One group's chunks in one shard, and the same by series, each in time order. */
export interface Labelled {
  readonly labeller: Labeller;
  readonly members: readonly ShardMember[];
  readonly series: readonly (readonly ShardMember[])[];
  readonly scatter: Scatter;
}

export function labelGroup(
  vectorized: Vectorized,
  labeller: Labeller,
  shard: { readonly facts: readonly ChunkFacts[]; chunkAt(place: number): Chunk },
  workspace?: Workspace,
): Labelled {
  const { places, vectors, curves } = vectorized;
  const source = { ...vectorized, chunkAt: shard.chunkAt };
  const classified = classify(vectors, labeller);
  const { scores, against } = scoreOutliers(vectors, shapesOf(curves, labeller, workspace), classified, labeller);
  const { pc1, pc2, scatter } = project(vectors, labeller.projection);
  const members = indices(places.length).map((row): ShardMember => {
    const facts = shard.facts[places[row]];
    return {
      id: facts.id,
      metric: facts.metric,
      start: facts.start,
      mean: facts.mean,
      samplingKey: samplingKeyOf(facts, labeller.settings.seed),
      cluster: classified.labels[row],
      cost: classified.costs[row],
      pc1: pc1[row],
      pc2: pc2[row],
      score: scores[row],
      against: against[row],
      facts,
      row,
      source,
    };
  });
  const series =
    members[0]?.start === null
      ? members.map((member) => [member])
      : groups(members, ({ id }) => id).map(([, own]) => own.sort((a, b) => Number(a.start) - Number(b.start)));
  return { labeller, members, series, scatter };
}
