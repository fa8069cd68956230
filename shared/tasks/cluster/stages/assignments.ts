import { joinLists } from "../../../core/lists.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { writeColumns } from "../../../tables/write.ts";
import { noteClusters } from "../../anomalies/stages/clusters.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import type { ScoredChunks } from "../explain/summary.ts";
import type { Labeller } from "../model.ts";
import { assignments } from "../tables.ts";

export interface LabelledGroup {
  readonly scored: ScoredChunks;
  readonly labeller: Labeller;
  /** 0 for a held-out chunk. */
  readonly inFit?: Uint8Array;
}

type Columns = Record<keyof typeof assignments.columns, readonly unknown[]>;

/** Writes one shard's part of `assignments`, and tells detection of the clusters. */
export async function writeAssignments(
  objects: ObjectStore,
  state: RunState,
  shard: number,
  groups: readonly LabelledGroup[],
): Promise<void> {
  const all = groups.map(columnsOf);
  const cellsOf = (name: keyof Columns): readonly unknown[] => joinLists(all.map((columns) => columns[name]));
  const ids = cellsOf("series_id") as string[];
  await Promise.all([
    writeColumns(objects, state, assignments, ids.length, cellsOf, numbered(shard)),
    noteClusters(objects, state, shard, { ids, clusters: new Int32Array(cellsOf("cluster") as number[]) }),
  ]);
}

function columnsOf({ scored, labeller: { ids, frame }, inFit }: LabelledGroup): Columns {
  const { facts, labels, costs, scores, pc1, pc2 } = scored;
  const { scale } = frame;
  return {
    series_id: facts.map(({ id }) => id),
    metric: facts.map(({ metric }) => metric || null),
    chunk_start: facts.map(({ start }) => start),
    cluster: facts.map((_, row) => ids[labels[row]]),
    distance: facts.map((_, row) => Math.sqrt(costs[row]) * scale),
    outlier_score: facts.map((_, row) => scores[row]),
    is_outlier: facts.map((_, row) => scores[row] > OUTLIER_THRESHOLD),
    points: facts.map(({ points }) => points),
    mean: facts.map(({ mean }) => mean),
    stddev: facts.map(({ stddev }) => stddev),
    min: facts.map(({ min }) => min),
    max: facts.map(({ max }) => max),
    sax: facts.map(({ sax }) => sax),
    pc1: facts.map((_, row) => pc1[row] * scale),
    pc2: facts.map((_, row) => pc2[row] * scale),
    attributes: facts.map(({ attributes }) => attributes),
    held_out: facts.map((_, row) => inFit?.[row] === 0),
  };
}
