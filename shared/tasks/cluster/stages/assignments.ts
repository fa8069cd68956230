import { joinLists } from "../../../core/lists.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { Cells } from "../../../tables/parquet-pages.ts";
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
  const numbers = numbersOf(groups, facts.length);
  const columns: Record<keyof typeof assignments.columns, Cells> = {
    ...numbers,
    series_id: ids,
    metric: facts.map(({ metric }) => metric || null),
    chunk_start: facts.map(({ start }) => start),
    sax: facts.map(({ sax }) => sax),
    attributes: facts.map(({ attributes }) => attributes),
  };
  await Promise.all([
    writeColumns(objects, state, assignments, ids.length, (name) => columns[name], numbered(shard)),
    tellsDetection && noteClusters(objects, state, shard, { ids, clusters: new Int32Array(numbers.cluster) }),
  ]);
}

const NUMERIC = [
  "cluster",
  "distance",
  "outlier_score",
  "is_outlier",
  "points",
  "mean",
  "stddev",
  "min",
  "max",
  "pc1",
  "pc2",
  "held_out",
] as const;

type Numbers = Record<(typeof NUMERIC)[number], Float64Array>;

/** The columns of numbers and truths, group after group. */
function numbersOf(groups: readonly LabelledGroup[], rows: number): Numbers {
  const out = Object.fromEntries(NUMERIC.map((name) => [name, new Float64Array(rows)])) as Numbers;
  let at = 0;
  for (const { scored, labeller, inFit } of groups) {
    const { facts, labels, costs, scores, pc1, pc2 } = scored;
    const [{ ids }, { scale }] = [labeller, labeller.frame];
    for (let row = 0; row < facts.length; row++, at++) {
      const { points, mean, stddev, min, max } = facts[row];
      out.cluster[at] = ids[labels[row]];
      out.distance[at] = Math.sqrt(costs[row]) * scale;
      out.outlier_score[at] = scores[row];
      out.is_outlier[at] = scores[row] > OUTLIER_THRESHOLD ? 1 : 0;
      out.points[at] = points;
      out.mean[at] = mean;
      out.stddev[at] = stddev;
      out.min[at] = min;
      out.max[at] = max;
      out.pc1[at] = pc1[row] * scale;
      out.pc2[at] = pc2[row] * scale;
      out.held_out[at] = inFit?.[row] === 0 ? 1 : 0;
    }
  }
  return out;
}
