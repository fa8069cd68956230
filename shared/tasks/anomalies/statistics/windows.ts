import { MINUTE } from "../../../core/duration.ts";
import { medianOfThree, reusableArray } from "./arrays.ts";
import type { Expectation } from "./expectation.ts";
import { findPeaks, type Peak, type Yardstick } from "./peaks.ts";

/** A peak of the residuals' mean over `width` points from `at` on. */
export interface WindowPeak extends Peak {
  readonly width: number;
  /** For a sudden move, the residual that it started from. */
  readonly movedFrom?: number;
}

/** Outbursts this close together are one. */
const LULL = 30 * MINUTE;
const LEAST_BLOCKS = 12;

const [signalArray, blockArray] = [reusableArray(), reusableArray()];

/** Looks at the residuals one by one, at their sudden moves, and at their means over 3, 9, 27 and more points. */
export function scanWindows(
  values: Float64Array,
  { residuals, noise, spread, memory }: Expectation,
  step: number,
  yardstick: Yardstick,
): WindowPeak[] {
  const count = residuals.length;
  const lull = Math.max(2, Math.min(count / 100, LULL / step));
  const found: WindowPeak[] = [];
  const add = (
    { at, sign, height, ratio, deviations }: Peak,
    stride: number,
    width: number,
    movedFrom?: number,
  ): void => {
    found.push({ at: at * stride, sign, height, ratio, deviations, width, movedFrom });
  };
  for (const peak of findPeaks(residuals, count, lull, yardstick, spread)) add(peak, 1, 1);

  const signal = suddenMoves(residuals, signalArray(count));
  for (const peak of findPeaks(signal, count, lull, yardstick)) {
    const { at, sign, height } = peak;
    // It must be the series that moved, and not its profile.
    const moved = (values[at] - medianBefore(values, at)) / (noise?.[at] ?? 1);
    if (sign * moved <= height / 2) continue;
    // A move from about what was expected is an ordinary departure, which may last.
    const before = medianBefore(residuals, at);
    add(peak, 1, 1, Math.abs(before) > height / 3 ? before : undefined);
  }

  // A window is three blocks, and slides by one. The windows that do not overlap are the blocks of the next width.
  let blocks = residuals;
  for (let stride = 1, length = count; 3 * stride <= memory && length >= LEAST_BLOCKS; stride *= 3) {
    slidingMeans(blocks, length, signal);
    for (const peak of findPeaks(signal, length - 2, Math.max(2, lull / stride), yardstick)) {
      // What fills only one of the three blocks belongs to a narrower window.
      const middle = medianOfThree(blocks[peak.at], blocks[peak.at + 1], blocks[peak.at + 2]);
      if (peak.sign * middle >= 0.3 * peak.height) add(peak, stride, 3 * stride);
    }
    length = Math.floor(length / 3);
    blocks = blockArray(count);
    for (let i = 0; i < length; i++) blocks[i] = signal[3 * i];
  }
  return found;
}

function medianBefore(values: Float64Array, at: number): number {
  return medianOfThree(values[at - 1], values[at - 2], values[at - 3]);
}

/** Each residual less the median of the three before it. A move back towards what is expected is no news, and gives 0. */
function suddenMoves(residuals: Float64Array, moves: Float64Array): Float64Array {
  moves.fill(0, 0, 3);
  for (let i = 3; i < residuals.length; i++) {
    // `medianBefore`, without the calls and branches that would double the time of this loop.
    const a = residuals[i - 1];
    const b = residuals[i - 2];
    const c = residuals[i - 3];
    const isA = +(a > b) ^ +(a > c);
    const isB = +(a > b) ^ +(c > b);
    const before = isA * a + (1 - isA) * (isB * b + (1 - isB) * c);
    moves[i] = +(Math.abs(residuals[i]) > Math.abs(before)) * (residuals[i] - before);
  }
  return moves;
}

function slidingMeans(blocks: Float64Array, length: number, means: Float64Array): void {
  for (let i = 0; i < length - 2; i++) means[i] = (blocks[i] + blocks[i + 1] + blocks[i + 2]) / 3;
}
