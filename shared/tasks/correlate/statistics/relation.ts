/** A series on the run's grid. */
export interface Aligned {
  readonly id: string;
  /** As `toUnit` leaves them. */
  readonly values: Float64Array;
  readonly ranks: Float32Array;
  /** Steps that have a value. */
  readonly observed: number;
}

/** How two series move together. */
export interface Relation {
  readonly a: string;
  readonly b: string;
  readonly points: number;
  readonly pearson: number;
  readonly spearman: number;
  /** Positive when `a` leads. */
  readonly lag: number;
  readonly lagCorrelation: number;
  /** Of the changes from step to step, at that lag. */
  readonly changeCorrelation: number;
  /** Whether the lag is more than the luckiest of all that were tried. */
  readonly leads: boolean;
  readonly sharedTrend: boolean;
  readonly grangerOrder: number;
  readonly grangerAB: number;
  readonly grangerBA: number;
}

/** What partners are ranked by. */
export function strengthOf({ leads, lagCorrelation, pearson }: Relation): number {
  return Math.abs(leads ? lagCorrelation : pearson);
}

export function strongestFirst(x: Relation, y: Relation): number {
  return strengthOf(y) - strengthOf(x) || (x.a < y.a || (x.a === y.a && x.b < y.b) ? -1 : 1);
}

export function mirrored(relation: Relation): Relation {
  const { a, b, lag, grangerAB, grangerBA } = relation;
  return { ...relation, a: b, b: a, lag: 0 - lag, grangerAB: grangerBA, grangerBA: grangerAB };
}
