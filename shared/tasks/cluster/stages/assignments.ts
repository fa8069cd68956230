import { joinLists } from "../../../core/lists.ts";
import type { RunState } from "../../../engine/stage.ts";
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
  const numbers = (of: (group: LabelledGroup, row: number) => number): Float64Array => {
    const column = new Float64Array(facts.length);
    let at = 0;
    for (const group of groups) for (let row = 0; row < group.scored.facts.length; row++) column[at++] = of(group, row);
    return column;
  };
  const clusters = numbers(({ scored, labeller }, row) => labeller.ids[scored.labels[row]]);
  const columns: Record<keyof typeof assignments.columns, Cells> = {
    cluster: clusters,
    distance: numbers(({ scored, labeller }, row) => Math.sqrt(scored.costs[row]) * labeller.frame.scale),
    outlier_score: numbers(({ scored }, row) => scored.scores[row]),
    is_outlier: numbers(({ scored }, row) => Number(scored.scores[row] > OUTLIER_THRESHOLD)),
    points: numbers(({ scored }, row) => scored.facts[row].points),
    mean: numbers(({ scored }, row) => scored.facts[row].mean),
    stddev: numbers(({ scored }, row) => scored.facts[row].stddev),
    min: numbers(({ scored }, row) => scored.facts[row].min),
    max: numbers(({ scored }, row) => scored.facts[row].max),
    pc1: numbers(({ scored, labeller }, row) => scored.pc1[row] * labeller.frame.scale),
    pc2: numbers(({ scored, labeller }, row) => scored.pc2[row] * labeller.frame.scale),
    held_out: numbers(({ inFit }, row) => Number(inFit?.[row] === 0)),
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
