import { ascending } from "d3-array";
import { mirrored, type Relation, strongestFirst } from "./relation.ts";

/** What a report needs of any number of relations. Digests merge. */
export interface Digest {
  readonly rows: number;
  /** How many only share a trend, overlap too briefly to mean much, and allow no Granger test. */
  readonly trending: number;
  readonly brief: number;
  readonly untested: number;
  /** Each pair once, with the leader as `series_a`. */
  readonly strongest: readonly Relation[];
  readonly leads: readonly Relation[];
}

/** Enough for the pairs of one tight group to leave room for others in a heat map. */
const KEPT = 1000;
const BRIEF_POINTS = 30;

function best(relations: readonly Relation[]): Relation[] {
  const sorted = relations.toSorted(strongestFirst);
  return sorted.filter((one, i) => i === 0 || strongestFirst(one, sorted[i - 1]) !== 0).slice(0, KEPT);
}

export function digestOf(relations: readonly Relation[]): Digest {
  const leaderFirst = (one: Relation): boolean => (one.best_lag || ascending(one.series_b, one.series_a)) >= 0;
  const turned = relations.map((one) => (leaderFirst(one) ? one : mirrored(one)));
  const count = (test: (relation: Relation) => boolean): number => relations.filter(test).length;
  return {
    rows: relations.length,
    trending: count(({ shared_trend }) => shared_trend),
    brief: count(({ points }) => points < BRIEF_POINTS),
    untested: count(({ granger_order }) => granger_order === 0),
    strongest: best(turned),
    leads: best(turned.filter(({ clear_lead }) => clear_lead)),
  };
}

export function mergeDigests(x: Digest, y: Digest): Digest {
  return {
    rows: x.rows + y.rows,
    trending: x.trending + y.trending,
    brief: x.brief + y.brief,
    untested: x.untested + y.untested,
    strongest: best([...x.strongest, ...y.strongest]),
    leads: best([...x.leads, ...y.leads]),
  };
}
