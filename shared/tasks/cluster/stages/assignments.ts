import { joinLists } from "../../../core/lists.ts";
import type { RunState } from "../../../engine/stage.ts";
import { doublesFrom } from "../../../math/pooled.ts";
import { rescale } from "../../../math/vectors.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Cells } from "../../../tables/parquet-pages.ts";
import { writeColumns } from "../../../tables/write.ts";
import { noteClusters } from "../../anomalies/stages/clusters.ts";
import type { History } from "../explain/histories.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import type { ScoredChunks } from "../explain/summary.ts";
import type { Labeller } from "../model.ts";
import { assignments } from "../tables.ts";

export interface LabelledGroup {
  readonly scored: ScoredChunks;
  readonly labeller: Labeller;
  readonly histories: readonly History[];
  /** 0 for a held-out chunk. */
  readonly inFit?: Uint8Array;
}

/** Writes one shard's part of `assignments`. With `tellsDetection`, it notes the clusters for that too. */
export async function writeAssignments(
  objects: ObjectStore,
  state: RunState,
  shard: number,
  groups: readonly LabelledGroup[],
  tellsDetection: boolean,
): Promise<void> {
  const facts = joinLists(groups.map(({ scored }) => scored.facts));
  const ids = facts.map(({ id }) => id);
  const numbers = (of: (group: LabelledGroup) => ArrayLike<number>): Float64Array => {
    const column = new Float64Array(facts.length);
    for (let i = 0, at = 0; i < groups.length; at += groups[i++].scored.facts.length) column.set(of(groups[i]), at);
    return column;
  };
  const scaled = (of: (scored: ScoredChunks) => ArrayLike<number>): Float64Array =>
    numbers(({ scored, labeller }) => rescale(doublesFrom(of(scored)), 0, labeller.frame.scale));
  const clusters = numbers(({ scored: { facts, labels }, labeller }) =>
    facts.map((_, row) => labeller.ids[labels[row]]),
  );
  const scores = numbers(({ scored }) => scored.scores);
  const columns: Record<keyof typeof assignments.columns, Cells> = {
    cluster: clusters,
    distance: scaled(({ facts, costs }) => facts.map((_, row) => Math.sqrt(costs[row]))),
    outlier_score: scores,
    is_outlier: facts.map((_, row) => scores[row] > OUTLIER_THRESHOLD),
    points: new Float64Array(facts.map(({ points }) => points)),
    mean: new Float64Array(facts.map(({ mean }) => mean)),
    stddev: new Float64Array(facts.map(({ stddev }) => stddev)),
    min: new Float64Array(facts.map(({ min }) => min)),
    max: new Float64Array(facts.map(({ max }) => max)),
    pc1: scaled(({ pc1 }) => pc1),
    pc2: scaled(({ pc2 }) => pc2),
    held_out: numbers(({ scored, inFit }) => scored.facts.map((_, row) => Number(inFit?.[row] === 0))),
    series_id: ids,
    metric: facts.map(({ metric }) => metric || null),
    chunk_start: facts.map(({ start }) => start),
    sax: facts.map(({ sax }) => sax),
    attributes: facts.map(({ attributes }) => attributes),
  };
  await Promise.all([
    writeColumns(objects, state, assignments, ids.length, (name) => columns[name], numbered(shard)),
    tellsDetection && noteClusters(objects, state, shard, { ids, clusters: new Int32Array(clusters) }),
  ]);
}
