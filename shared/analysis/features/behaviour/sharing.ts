import { dot, type Matrix, rowOf } from "../../../math/matrix.ts";
import { Kernel } from "../../../math/wasm.ts";
import { OUTLINE } from "../parameters.ts";
import { centre, zeroGaps } from "./gaps.ts";
import binary from "./kernel/outlines.wasm.ts";
import { ramp } from "./ramp.ts";

interface Functions {
  products(direction: number, known: number, rows: number, length: number, out: number): void;
  hasTwo(direction: number, known: number, rows: number, length: number, least: number, most: number): number;
  fourths(direction: number, length: number): number;
}

const kernel = new Kernel<Functions>(binary);

/** Any higher is the series itself. */
const SAME = 1 - 1e-7;

export interface Bursts {
  /** A share of the time. What is active for less is a lone burst, which a few series may share by chance. */
  readonly below: number;
  /** Whether one counts if many series share it. */
  readonly count: boolean;
}

/** Gives from 0 to 1 how surely some `known` outlines are like this one. It takes one that is centred and of length 1. */
export function sharingJudge(known: Matrix): (direction: Float64Array, bursts: Bursts) => number {
  const { rows, columns: length } = known;
  const { call, arrays } = kernel.instantiate({
    direction: [Float64Array, length],
    correlations: [Float64Array, rows],
    known: [Float64Array, rows * length],
  });
  const { correlations } = arrays;
  const [own, others] = [arrays.direction.byteOffset, arrays.known.byteOffset];
  for (let row = 0; row < rows; row++) {
    const values = new Float64Array(rowOf(known, row));
    centre(values);
    const size = Math.sqrt(dot(zeroGaps(values), values)) || 1;
    for (let i = 0; i < length; i++) arrays.known[row * length + i] = values[i] / size;
  }

  /** Of the kernel's direction: in falling order, without the series itself. Valid until the next call. */
  function correlate(): Float64Array {
    call.products(own, others, rows, length, correlations.byteOffset);
    correlations.sort().reverse();
    return correlations.subarray(Number(correlations[0] > SAME));
  }

  return (direction, { below, count }) => {
    arrays.direction.set(direction);
    // The inverse of the kurtosis is, for a burst, about the share of the time that it lasts.
    const isActive = 1 / call.fourths(own, length) / length >= below;
    if (!isActive && !count) return 0;
    // Two twins are the usual case in a fleet of a few kinds, and are found without comparing with all.
    return isActive && call.hasTwo(own, others, rows, length, OUTLINE.noDoubt, SAME) ? 1 : judgeByAll(isActive);
  };

  function judgeByAll(isActive: boolean): number {
    const sorted = correlate();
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
    arrays.direction.reverse();
    const backwards = correlate();
    return Math.max(
      ...found.map(({ rank, limits, best, inverted }) => {
        const chance = Math.min(inverted, backwards[rank]);
        return (
          ramp(best, limits) * (best > OUTLINE.noDoubt ? 1 : ramp((1 - chance) / (1 - best), OUTLINE.beyondChance))
        );
      }),
    );
  }
}
