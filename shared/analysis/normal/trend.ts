// The level of a series: a running median of blocks' medians (Tukey, 1977). It ignores what is brief, keeps a step
// sharp, and follows any slope.

import { agreed, medianOfThree, roughMedian } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import { TREND } from "./parameters.ts";

export interface Trend {
  /** For each value. */
  readonly levels: Float64Array;
  /** The change from one value to the next that has lately been steady, if any. */
  readonly slope: number;
  /** The median of each block. */
  readonly blocks: Float64Array;
  /** Where each block starts, and the last one ends. */
  readonly starts: Float64Array;
}

/** How many points make a block. A short series has shorter ones, so that it fills the window twice. */
export function blockSize(count: number, step: number): number {
  return Math.max(1, Math.min(Math.max(2, TREND.block / step), count / (4 * TREND.reach + 2)));
}

/** A value is NaN where it says nothing about the level. The window takes `reach` blocks on each side. */
export function trendOf(values: Float64Array, size: number, scratch: Scratch, reach = TREND.reach): Trend {
  const count = countKnown(values);
  if (count === values.length) return runningMedian(values, size, reach, scratch);
  if (count === 0) return runningMedian(new Float64Array(values.length), size, reach, scratch);
  const [known, places, levels] = [scratch.take(count), scratch.take(count + 1), scratch.take(values.length)];
  places[count] = values.length;
  for (let i = 0, at = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    places[at] = i;
    known[at++] = values[i];
  }
  const share = count / values.length;
  const trend = runningMedian(known, Math.max(1, size * share), reach, scratch);
  for (let i = 0, at = 0; i < values.length; i++) {
    if (i === places[at + 1]) at++;
    levels[i] = trend.levels[at];
  }
  return { levels, slope: trend.slope * share, blocks: trend.blocks, starts: trend.starts.map((at) => places[at]) };
}

function countKnown(values: Float64Array): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) count++;
  return count;
}

function runningMedian(values: Float64Array, size: number, reach: number, scratch: Scratch): Trend {
  const count = Math.max(1, Math.round(values.length / size));
  const [blocks, smooth, starts] = [scratch.take(count), scratch.take(count), scratch.take(count + 1)];
  starts[0] = 0;
  for (let block = 0, from = 0; block < count; block++) {
    const to = Math.round(((block + 1) * values.length) / count);
    blocks[block] = roughMedian(values, from, to, scratch);
    starts[block + 1] = from = to;
  }
  const half = Math.min(reach, (count - 1) >> 1);
  const last = count - 1 - half;
  slideMedian(blocks, half, smooth, scratch.few);
  const moves = scratch.take(count - 1);
  for (let i = 1; i < count; i++) moves[i - 1] = Math.abs(blocks[i] - blocks[i - 1]);
  const leastStep = TREND.step * scratch.median(moves, 0, moves.length, 15);
  // At the ends no window fits, so the level goes on along its slope. The newest points are thus judged by the past.
  const stretch = Math.min(count, 4 * half + 2);
  const lag = Math.max(1, Math.round((2 * half) / 3));
  const opening = halfSlopes(blocks.subarray(0, stretch), lag, scratch);
  const closing = stretch === count ? opening : halfSlopes(blocks.subarray(count - stretch), lag, scratch);
  // The nearer half's slope counts as far as the farther half bears it out. Growth by a percentage gets steeper.
  const [early, late] = [
    agreed(opening[0], TREND.steeper * opening[1]),
    agreed(closing[1], TREND.steeper * closing[0]),
  ];
  for (let i = 1; i <= half; i++) {
    smooth[half - i] = along(smooth[half], -i * early, blocks[half - i]);
    smooth[last + i] = along(smooth[last], i * late, blocks[last + i]);
  }
  // What came first is the past, even if it soon gave way to another level.
  const first = TREND.reachAtStart;
  if (first < half && Math.abs(scratch.median(blocks, 0, 2 * first + 1) - smooth[half]) > leastStep)
    for (let block = 0; block < half; block++)
      smooth[block] = scratch.median(blocks, 0, 2 * Math.max(first, block) + 1);

  const levels = spreadOut(values, smooth, leastStep, [early, late], scratch);
  return { levels, slope: (late * count) / values.length, blocks, starts };
}

/** A slope is known only roughly, so a block within half of the change that it predicts is taken as it is. */
const along = (level: number, change: number, block: number): number =>
  medianOfThree(level + 0.5 * change, block, level + 1.5 * change);

/** Gives each place with `half` values on both sides their median. The window is kept sorted as it moves. */
function slideMedian(values: Float64Array, half: number, medians: Float64Array, window: Float64Array): void {
  const width = 2 * half + 1;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    // The newcomer takes the place of the value that leaves, and then moves to its rank.
    let at = i < width ? i : 0;
    if (i >= width) while (at < width - 1 && window[at] !== values[i - width]) at++;
    for (; at > 0 && window[at - 1] > value; at--) window[at] = window[at - 1];
    if (i >= width) for (; at < width - 1 && window[at + 1] < value; at++) window[at] = window[at + 1];
    window[at] = value;
    if (i >= width - 1) medians[i - half] = window[half];
  }
}

/** The median slope from block to block, in each half of the blocks. */
function halfSlopes(blocks: Float64Array, lag: number, scratch: Scratch): [number, number] {
  const count = blocks.length - lag;
  if (count < 2) return [0, 0];
  const slopes = scratch.take(count);
  for (let i = 0; i < count; i++) slopes[i] = (blocks[i + lag] - blocks[i]) / lag;
  return [scratch.median(slopes, 0, count >> 1), scratch.median(slopes, count >> 1, count)];
}

/** From a level for each block to one for each value: on a line between the blocks' middles, or in a step. */
function spreadOut(
  values: Float64Array,
  smooth: Float64Array,
  leastStep: number,
  endSlopes: readonly number[],
  scratch: Scratch,
): Float64Array {
  const count = smooth.length;
  const size = values.length / count;
  const levels = scratch.take(values.length);
  for (let block = -1, from = 0; block < count; block++) {
    const before = block < 0 ? smooth[0] - endSlopes[0] : smooth[block];
    const after = block === count - 1 ? before + endSlopes[1] : smooth[block + 1];
    const middle = (block + 0.5) * size - 0.5;
    const to = Math.min(values.length, Math.ceil(middle + size));
    const slope = (after - before) / size;
    for (let i = from; i < to; i++) levels[i] = before + slope * (i - middle);
    if (Math.abs(after - before) > leastStep && block >= 0 && block < count - 1) {
      const edge = findStep(values, from, to, before, after);
      let gain = 0;
      for (let i = from; i < to; i++)
        gain += Math.abs(values[i] - levels[i]) - Math.abs(values[i] - (i < edge ? before : after));
      if (gain >= 0) levels.fill(before, from, edge).fill(after, edge, to);
    }
    from = to;
  }
  return levels;
}

/** The first place at the new level, such that the values are nearest to their levels in all. */
export function findStep(values: Float64Array, from: number, to: number, before: number, after: number): number {
  let [edge, total, best] = [from, 0, 0];
  for (let i = from; i < to; i++) {
    total += Math.abs(values[i] - after) - Math.abs(values[i] - before) || 0;
    if (total < best) continue;
    best = total;
    edge = i + 1;
  }
  return edge;
}
