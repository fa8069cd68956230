import { MINUTE } from "../../../core/duration.ts";
import { kernel, medianOfThree, reusableArray } from "./arrays.ts";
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
  expectation: Expectation,
  step: number,
  yardstick: Yardstick,
): WindowPeak[] {
  const { residuals, spread, memory } = expectation;
  const count = residuals.length;
  const lull = Math.max(2, Math.min(count / 100, LULL / step));
  const found: WindowPeak[] = [];
  const single = findPeaks(residuals, count, lull, yardstick, spread);
  for (let i = 0; i < single.length; i++) found.push(inWindow(single[i], 1, 1));

  // A move back towards what is expected is no news, and gives 0.
  const signal = signalArray(count);
  kernel.suddenMoves(residuals.byteOffset, count, signal.byteOffset);
  const moves = findPeaks(signal, count, lull, yardstick);
  if (moves.length > 0) addMoves(moves, values, expectation, found);

  // A window is three blocks, and slides by one. The windows that do not overlap are the blocks of the next width.
  let blocks = residuals;
  for (let stride = 1, length = count; 3 * stride <= memory && length >= LEAST_BLOCKS; stride *= 3) {
    kernel.slidingMeans(blocks.byteOffset, length, signal.byteOffset);
    const peaks = findPeaks(signal, length - 2, Math.max(2, lull / stride), yardstick);
    if (peaks.length > 0) addWindows(peaks, blocks, stride, found);
    length = Math.floor(length / 3);
    blocks = blockArray(count);
    kernel.everyThird(signal.byteOffset, length, blocks.byteOffset);
  }
  return found;
}

function inWindow(
  { at, sign, height, ratio, deviations }: Peak,
  stride: number,
  width: number,
  movedFrom?: number,
): WindowPeak {
  return { at: at * stride, sign, height, ratio, deviations, width, movedFrom };
}

function addMoves(
  moves: readonly Peak[],
  values: Float64Array,
  { residuals, noise }: Expectation,
  found: WindowPeak[],
): void {
  for (const peak of moves) {
    const { at, sign, height } = peak;
    // It must be the series that moved, and not its profile.
    const moved = (values[at] - medianBefore(values, at)) / (noise?.[at] ?? 1);
    if (sign * moved <= height / 2) continue;
    // A move from about what was expected is an ordinary departure, which may last.
    const before = medianBefore(residuals, at);
    found.push(inWindow(peak, 1, 1, Math.abs(before) > height / 3 ? before : undefined));
  }
}

function addWindows(peaks: readonly Peak[], blocks: Float64Array, stride: number, found: WindowPeak[]): void {
  for (const peak of peaks) {
    // What fills only one of the three blocks belongs to a narrower window.
    const middle = medianOfThree(blocks[peak.at], blocks[peak.at + 1], blocks[peak.at + 2]);
    if (peak.sign * middle >= 0.3 * peak.height) found.push(inWindow(peak, stride, 3 * stride));
  }
}

function medianBefore(values: Float64Array, at: number): number {
  return medianOfThree(values[at - 1], values[at - 2], values[at - 3]);
}
