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
/** Any higher is the series itself. */
const SAME = 1 - 1e-7;

/** Gives from 0 to 1 how surely some `known` outlines are like this one. It takes one that is centred and of length 1. */
export function sharingJudge(known: Matrix): (direction: Float64Array) => number {
  const directions = indices(known.rows).map((row) => {
    const values = Float64Array.from(rowOf(known, row));
    centre(values);
    const filled = values.map((value) => value || 0);
    const length = Math.sqrt(dot(filled, filled)) || 1;
    return filled.map((value) => value / length);
  });
  const correlations = new Float64Array(known.rows);
  return (direction) => {
    for (let row = 0; row < correlations.length; row++) correlations[row] = dot(direction, directions[row]);
    correlations.sort().reverse();
    const first = Number(correlations[0] > SAME);
    const widely = ramp(correlations[first + Math.max(1, Math.floor(known.rows / 10))], WIDELY_SHARED);
    const active = 1 / direction.reduce((total, value) => total + value ** 4, 0);
    if (active < LEAST_ACTIVE_SHARE * direction.length) return widely;
    return Math.max(widely, ramp(correlations[first + Math.min(1, known.rows - first - 1)], CLOSELY_SHARED));
  };
}
