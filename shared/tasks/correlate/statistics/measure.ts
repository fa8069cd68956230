import { grangerTest } from "./granger.ts";
import { bestLag, correlogram } from "./lags.ts";
import { type Correlation, PairSpace } from "./pair-space.ts";
import { narrowRanks } from "./ranks.ts";
import { type Aligned, mirrored, type Relation } from "./relation.ts";
import { chanceLevel, type Search } from "./search.ts";

export interface Measurer {
  /** Undefined if the two overlap too little, or one is flat where they do. */
  relate(a: Aligned, b: Aligned): Relation | undefined;
  /** The correlation at each lag, valid until the next call. */
  byLag(a: Aligned, b: Aligned): Float64Array;
}

/** One series in this many may get a lead by chance. */
const ODDS = 100;
/** A lead must bring what the correlation leaves unexplained down to this share. */
const UNEXPLAINED = 0.95;
/** Steps either side of a spike that belong to it. */
const SPIKE_REACH = 2;

export function measurer({ length, maxLag, minOverlap, tries }: Search): Measurer {
  const space = new PairSpace(length, maxLag);
  const [correlations, granger] = [correlogram(space, minOverlap), grangerTest(space)];
  const counts = new Int32Array(length + 1);

  function measure(a: Aligned, b: Aligned): Relation | undefined {
    const whole = space.load(a, b).pearson("values");
    const { points, r } = whole;
    if (points < minOverlap || Number.isNaN(r)) return undefined;
    if (points < a.observed) narrowRanks(space.a.ranks, space.b.values, counts);
    if (points < b.observed) narrowRanks(space.b.ranks, space.a.values, counts);
    const lag = bestLag(correlations(whole));
    const lagCorrelation = lag === 0 ? r : space.pearson("values", lag).r;
    const changes = space.pearson("changes", lag);
    const unshifted = lag === 0 ? changes : space.pearson("changes");
    const isBorneOut = bearsOut(changes, lagCorrelation, ODDS) || bearsOut(unshifted, r, ODDS);
    const leads =
      1 - lagCorrelation ** 2 < UNEXPLAINED * (1 - r ** 2) &&
      bearsOut(changes, lagCorrelation, ODDS * tries) &&
      outdoes(changes, unshifted, lagCorrelation) &&
      // Among many spiky series, some two have their one spike a few steps apart.
      bearsOut(withoutLargestMove(space, lag), lagCorrelation, ODDS * tries);
    return {
      series_a: a.id,
      series_b: b.id,
      points,
      pearson: r,
      spearman: space.pearson("ranks").r,
      best_lag: lag,
      lag_correlation: lagCorrelation,
      change_correlation: changes.r,
      clear_lead: leads,
      shared_trend: Math.abs(r) >= 0.5 && changes.points > 2 && !isBorneOut,
      ...granger(points),
    };
  }

  return {
    byLag: (a, b) => correlations(space.load(a, b).pearson("values")),
    // Always measured the same way round, so that a pair's two rows agree to the last bit.
    relate(a, b) {
      if (a.id < b.id) return measure(a, b);
      const relation = measure(b, a);
      return relation && mirrored(relation);
    },
  };
}

/** Whether the changes agree with the sign of `r` beyond chance. NaN, from a steady climb, agrees with nothing. */
function bearsOut(changes: Correlation, r: number, tries: number): boolean {
  return changes.r * Math.sign(r) > chanceLevel(tries, changes.points);
}

/** Smooth series that move in step agree at nearby lags too, so a lead must beat lag 0, on Fisher's scale. */
function outdoes(shifted: Correlation, unshifted: Correlation, r: number): boolean {
  const gain = Math.sign(r) * (Math.atanh(shifted.r) - Math.atanh(unshifted.r || 0));
  return Math.tanh(gain) > chanceLevel(ODDS, shifted.points);
}

/** The changes' correlation, once a gap is cut into them where their product is largest. */
function withoutLargestMove(space: PairSpace, lag: number): Correlation {
  const [a, b] = [space.a.changes, space.b.changes];
  let [largest, at] = [0, 0];
  for (let i = Math.max(0, -lag); i < Math.min(a.length, a.length - lag); i++) {
    const product = Math.abs(a[i] * b[i + lag]);
    if (product > largest) [largest, at] = [product, i];
  }
  a.fill(Number.NaN, Math.max(0, at - SPIKE_REACH), at + SPIKE_REACH + 1);
  return space.pearson("changes", lag);
}
