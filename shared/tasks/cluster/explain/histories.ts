import { groups } from "d3-array";
import { indices } from "../../../math/statistics.ts";
import { type ChangeScore, type ChangeScorer, commonestOfOthers, MIN_CHUNKS } from "./changes.ts";
import type { ScoredChunks } from "./summary.ts";

export interface Change extends ChangeScore {
  readonly row: number;
  /** The commonest cluster among the chunks that it was compared with. */
  readonly usual: number;
}

/** One series in a shard. */
export interface History {
  readonly id: string;
  /** In time order. */
  readonly rows: readonly number[];
  /** One for each row, or none where there are too few to compare. */
  readonly changes: readonly Change[];
}

const NONE: readonly Change[] = [];

/** Groups a shard's chunks by series, and scores how each differs from the rest of its own. */
export function historiesOf({ facts, labels }: ScoredChunks, scoreChanges: ChangeScorer): History[] {
  if (facts[0]?.start === null) return facts.map(({ id }, row) => ({ id, rows: [row], changes: NONE }));
  return groups(indices(facts.length), (row) => facts[row].id).map(([id, rows]) => {
    rows.sort((a, b) => Number(facts[a].start) - Number(facts[b].start));
    if (rows.length < MIN_CHUNKS) return { id, rows, changes: NONE };
    const usualAmong = new Map<readonly number[], (own: number) => number>();
    const changes = scoreChanges(rows).map(({ score, references }, i) => {
      const usualBesides = usualAmong.get(references) ?? commonestOfOthers(references.map((row) => labels[row]));
      usualAmong.set(references, usualBesides);
      return { row: rows[i], score, references, usual: usualBesides(labels[rows[i]]) };
    });
    return { id, rows, changes };
  });
}
