import { dot, type Matrix, rowOf, toUnitLength } from "../../../math/matrix.ts";
import { doubles, doublesFrom } from "../../../math/pooled.ts";
import { indices } from "../../../math/statistics.ts";
import { OUTLINE, type Ramp, ramp } from "../parameters.ts";
import { centre, zeroGaps } from "./gaps.ts";

/** Any higher is the series itself. */
const SAME = 1 - 1e-7;

export interface SharingRule {
  /** A share of the time. What is active for less is a lone burst, which a few series may share by chance. */
  readonly below: number;
  /** Whether one counts if many series share it. */
  readonly count: boolean;
  /** The correlation at which a match is no chance, though the outline upside down or backwards has one too. */
  readonly noDoubt: Ramp;
}

/** Gives from 0 to 1 how surely some `known` outlines are like this one. It takes one that is centred and of length 1. */
export function sharingJudge(known: Matrix): (direction: Float64Array, rule: SharingRule) => number {
  const others = indices(known.rows).map((row) => {
    const values = doublesFrom(rowOf(known, row));
    centre(values);
    return toUnitLength(zeroGaps(values));
  });

  return (direction, { below, count, noDoubt }) => {
    let fourths = 0;
    for (let i = 0; i < direction.length; i++) fourths += (direction[i] * direction[i]) ** 2;
    // The inverse of the kurtosis is, for a burst, about the share of the time that it lasts.
    const isActive = 1 / fourths / direction.length >= below;
    if (!isActive && !count) return 0;
    const correlations = doubles(others.length);
    for (let row = 0, twins = 0; row < others.length; row++) {
      correlations[row] = dot(direction, others[row]);
      // Two twins are the usual case in a fleet of a few kinds, and spare comparing with all.
      if (isActive && correlations[row] > noDoubt[1] && correlations[row] <= SAME && ++twins === 2) return 1;
    }
    const sorted = highestFirst(correlations);
    const tests = [{ rank: Math.max(1, Math.floor(known.rows / 10)), limits: OUTLINE.widelyShared }];
    if (isActive) tests.push({ rank: Math.min(1, sorted.length - 1), limits: OUTLINE.closelyShared });
    const found = tests.map(({ rank, limits }) => ({
      rank,
      limits,
      best: sorted[rank],
      inverted: -sorted[sorted.length - 1 - rank],
    }));
    if (found.every(({ best, limits }) => ramp(best, limits) === 0)) return 0;
    // Slow noise often resembles some other noise. It then matches as well when it is turned upside down, or backwards.
    const reversed = direction.toReversed();
    const backwards = highestFirst(doublesFrom(others.map((other) => dot(reversed, other))));
    return Math.max(
      ...found.map(({ rank, limits, best, inverted }) => {
        const chance = Math.min(inverted, backwards[rank]);
        return (
          ramp(best, limits) * Math.max(ramp(best, noDoubt), ramp((1 - chance) / (1 - best), OUTLINE.beyondChance))
        );
      }),
    );
  };
}

/** In place, and without the series itself. */
function highestFirst(correlations: Float64Array): Float64Array {
  correlations.sort().reverse();
  return correlations.subarray(Number(correlations[0] > SAME));
}
