import { type Correlation, chanceLevel, pearson, rank } from "./correlation.ts";
import { changesOf, runsOf, toUnit } from "./gaps.ts";
import { grangerTest } from "./granger.ts";
import { bestLag, correlogram } from "./lags.ts";
import { type Aligned, mirrored, type Relation } from "./relation.ts";
import type { Search } from "./search.ts";

export interface Measurer {
  /** Undefined if the two overlap too little, or one is flat where they do. */
  relate(a: Aligned, b: Aligned): Relation | undefined;
  /** The correlation at each lag, valid until the next call. */
  byLag(a: Aligned, b: Aligned, points: number): Float64Array;
}

/** One series in this many may get a lead by chance. */
const ODDS = 100;

/** Whether the changes agree with the sign of `r` beyond chance. NaN, from a steady climb, agrees with nothing. */
function bearsOut(changes: Correlation, r: number, tries: number): boolean {
  return changes.r * Math.sign(r) > chanceLevel(tries, changes.points);
}

/** Steps either side of a spike that belong to it. */
const SPIKE_REACH = 2;

/** Makes a gap in `a` where its product with `b`, `lag` steps later, is largest. */
function dropLargestMove(a: Float64Array, b: Float64Array, lag: number): Float64Array {
  let [largest, at] = [0, 0];
  for (let i = Math.max(0, -lag); i < Math.min(a.length, a.length - lag); i++) {
    const product = Math.abs(a[i] * b[i + lag]);
    if (product > largest) [largest, at] = [product, i];
  }
  return a.fill(Number.NaN, Math.max(0, at - SPIKE_REACH), at + SPIKE_REACH + 1);
}

export function measurer({ length, maxLag, minOverlap, tries }: Search): Measurer {
  const [correlations, granger] = [correlogram(length, maxLag), grangerTest(length, maxLag)];
  const [unitA, unitB, workA, workB] = Array.from({ length: 4 }, () => new Float64Array(length));

  function byLag(a: Aligned, b: Aligned, points: number): Float64Array {
    toUnit(a.values, unitA);
    toUnit(b.values, unitB);
    const minPoints = Math.max(minOverlap, points / 2);
    return correlations({ unit: unitA, runs: runsOf(a.values) }, { unit: unitB, runs: runsOf(b.values) }, minPoints);
  }

  function measure(a: Aligned, b: Aligned): Relation | undefined {
    const { points, r } = pearson(a.values, b.values);
    if (points < minOverlap || Number.isNaN(r)) return undefined;
    const spearman = pearson(rank(a.values, a.order, b.values, workA), rank(b.values, b.order, a.values, workB)).r;
    const lag = bestLag(byLag(a, b, points));
    const lagCorrelation = lag === 0 ? r : pearson(a.values, b.values, lag).r;
    const changes = pearson(changesOf(a.values, workA), changesOf(b.values, workB), lag);
    const trending =
      Math.abs(r) >= 0.5 &&
      changes.points > 2 &&
      !bearsOut(changes, lagCorrelation, ODDS) &&
      !bearsOut(pearson(workA, workB), r, ODDS);
    // Among many spiky series, some two have their one spike a few steps apart.
    const leads =
      lag !== 0 &&
      bearsOut(changes, lagCorrelation, ODDS * tries) &&
      bearsOut(pearson(dropLargestMove(workA, workB, lag), workB, lag), lagCorrelation, ODDS * tries);
    const { order, ab, ba } = granger(unitA, unitB, runsOf(a.values, b.values));
    return {
      a: a.id,
      b: b.id,
      points,
      pearson: r,
      spearman,
      lag,
      lagCorrelation,
      changeCorrelation: changes.r,
      leads,
      sharedTrend: trending,
      grangerOrder: order,
      grangerAB: ab,
      grangerBA: ba,
    };
  }

  return {
    byLag,
    // Always measured the same way round, so that a pair's two rows agree to the last bit.
    relate(a, b) {
      if (a.id < b.id) return measure(a, b);
      const relation = measure(b, a);
      return relation && mirrored(relation);
    },
  };
}
