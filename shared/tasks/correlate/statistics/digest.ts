import { mirrored, type Relation, strongestFirst } from "./relation.ts";

/** What a report needs of any number of relations. Digests merge. */
export interface Digest {
  readonly rows: number;
  /** How many only share a trend, overlap too briefly to mean much, and allow no Granger test. */
  readonly trending: number;
  readonly brief: number;
  readonly untested: number;
  /** Each pair once, with the leader as `a`. */
  readonly strongest: readonly Relation[];
  readonly leads: readonly Relation[];
}

/** Enough for the pairs of one tight group to leave room for others in a heat map. */
const KEPT = 1000;
const BRIEF_POINTS = 30;

function best(relations: readonly Relation[]): Relation[] {
  const sorted = relations.toSorted(strongestFirst);
  return sorted.filter(({ a, b }, i) => a !== sorted[i - 1]?.a || b !== sorted[i - 1].b).slice(0, KEPT);
}

export function digestOf(relations: readonly Relation[]): Digest {
  const turned = relations.map((one) => (one.lag < 0 || (one.lag === 0 && one.a > one.b) ? mirrored(one) : one));
  const count = (test: (relation: Relation) => boolean): number => relations.filter(test).length;
  return {
    rows: relations.length,
    trending: count(({ sharedTrend }) => sharedTrend),
    brief: count(({ points }) => points < BRIEF_POINTS),
    untested: count(({ grangerOrder }) => grangerOrder === 0),
    strongest: best(turned),
    leads: best(turned.filter(({ leads }) => leads)),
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
