/** Standard errors by which a cluster must stand out. High, since thousands of values and word sets are tried. */
const EVIDENCE = 3.5;

// `repeats` is the number of chunks to a series. They share its attributes, so together they are one piece of evidence.

export interface Share {
  readonly count: number;
  readonly size: number;
}

/** By how much a cluster's share exceeds that of the other clusters; 0 where that is slight or may be chance. */
export function excessShare(own: Share, all: Share, repeats: number): number {
  const others = all.size - own.size;
  const [pooled, excess] = [all.count / all.size, own.count / own.size - (all.count - own.count) / others];
  const error = Math.sqrt(repeats * pooled * (1 - pooled) * (1 / own.size + 1 / others));
  return own.count > 1 && excess >= 0.05 && excess > EVIDENCE * error ? excess : 0;
}

export interface Mean {
  readonly count: number;
  readonly mean: number;
}

/** How many of the column's deviations lie between a cluster's mean and that of the others; 0 on the same terms. */
export function meanGap(own: Mean, all: Mean, deviation: number, repeats: number): number {
  const others = all.count - own.count;
  const gap = (Math.abs(own.mean - all.mean) * all.count) / others / deviation;
  return others > 0 && gap >= 0.5 && gap > EVIDENCE * Math.sqrt(repeats / own.count + repeats / others) ? gap : 0;
}
