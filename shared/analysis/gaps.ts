// Statistics of values in which NaN marks a gap. Each is NaN if there are only gaps.

import { doublesFrom } from "../math/pooled.ts";
import { selectQuantile, withoutGaps } from "../math/selection.ts";

export function quantileOfKnown(values: ArrayLike<number>, share: number): number {
  const known = withoutGaps(doublesFrom(values));
  return selectQuantile(known, known.length, share);
}

export function meanAt(values: ArrayLike<number>, places: readonly number[]): number {
  let total = 0;
  let count = 0;
  for (let i = 0; i < places.length; i++) {
    if (Number.isNaN(values[places[i]])) continue;
    total += values[places[i]];
    count++;
  }
  return total / count;
}
