import { dot, type Matrix, rowOf } from "../../../../math/matrix.ts";
import { indices } from "../../../../math/statistics.ts";
import { centre } from "./gaps.ts";
import { type Ramp, ramp } from "./ramp.ts";

/** The correlation that an outline has with a tenth of the fleet, and with its two nearest. */
const [WIDELY_SHARED, CLOSELY_SHARED]: Ramp[] = [
  [0.6, 0.8],
  [0.8, 0.92],
];
/** An outline that is active for less of its length is a lone burst, which two series may share by chance. */
const LEAST_ACTIVE_SHARE = 1 / 6;
/** How many times nearer its matches must be than they would by chance, unless their correlation leaves no doubt. */
const BEYOND_CHANCE: Ramp = [1.5, 2.5];
const NO_DOUBT = 0.94;
/** Any higher is the series itself. */
const SAME = 1 - 1e-7;

/** Gives from 0 to 1 how surely some `known` outlines are like this one. It takes one that is centred and of length 1. */
export function sharingJudge(known: Matrix): (direction: Float64Array) => number {
  const directions = indices(known.rows).map((row) => {
    const values = new Float64Array(rowOf(known, row));
    centre(values);
    const filled = values.map((value) => value || 0);
    const length = Math.sqrt(dot(filled, filled)) || 1;
    return filled.map((value) => value / length);
  });
  const correlations = new Float64Array(known.rows);

  /** In falling order, without the series itself. Valid until the next call. */
  function correlate(direction: Float64Array): Float64Array {
    for (let row = 0; row < correlations.length; row++) correlations[row] = dot(direction, directions[row]);
    correlations.sort().reverse();
    return correlations.subarray(Number(correlations[0] > SAME));
  }

  /** The usual case in a fleet of a few kinds, found without comparing with all. */
  function hasTwins(direction: Float64Array): boolean {
    let twins = 0;
    for (let row = 0; row < directions.length && twins < 2; row++) {
      if (isPlainlyUnlike(direction, directions[row])) continue;
      const correlation = dot(direction, directions[row]);
      if (correlation > NO_DOUBT && correlation <= SAME) twins++;
    }
    return twins === 2;
  }

  return (direction) => {
    const isActive = activeShareOf(direction) >= LEAST_ACTIVE_SHARE;
    if (isActive && hasTwins(direction)) return 1;
    const sorted = correlate(direction);
    const tests = [{ rank: Math.max(1, Math.floor(known.rows / 10)), limits: WIDELY_SHARED }];
    if (isActive) tests.push({ rank: Math.min(1, sorted.length - 1), limits: CLOSELY_SHARED });
    const found = tests.map(({ rank, limits }) => ({
      rank,
      limits,
      best: sorted[rank],
      inverted: -sorted[sorted.length - 1 - rank],
    }));
    if (found.every(({ best, limits }) => ramp(best, limits) === 0)) return 0;
    // Slow noise often resembles some other noise. It then matches as well when it is turned upside down, or backwards.
    const backwards = correlate(direction.toReversed());
    return Math.max(
      ...found.map(({ rank, limits, best, inverted }) => {
        const chance = Math.min(inverted, backwards[rank]);
        return ramp(best, limits) * (best > NO_DOUBT ? 1 : ramp((1 - chance) / (1 - best), BEYOND_CHANCE));
      }),
    );
  };
}

/** Between directions no longer than 1, a correlation of `NO_DOUBT` leaves a smaller squared distance than this. */
const FARTHEST_TWIN = 2.001 * (1 - NO_DOUBT);

/** By every fourth value alone, and mostly by the first few of those. */
function isPlainlyUnlike(a: Float64Array, b: Float64Array): boolean {
  let squares = 0;
  for (let i = 0; i < a.length && squares < FARTHEST_TWIN; i += 4) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return squares >= FARTHEST_TWIN;
}

/** The inverse of the kurtosis: for a burst, about the share of the time that it lasts. */
function activeShareOf(direction: Float64Array): number {
  let fourths = 0;
  for (let i = 0; i < direction.length; i++) {
    const square = direction[i] * direction[i];
    fourths += square * square;
  }
  return 1 / fourths / direction.length;
}
