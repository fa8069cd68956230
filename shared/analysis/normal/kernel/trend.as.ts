// The level of a series: a running median of blocks' medians (Tukey, 1977). It ignores what is brief, keeps a step
// sharp, and follows any slope.

import {
  agreed,
  Doubles,
  doubles,
  filled,
  insert,
  median,
  medianOfThree,
  roughMedian,
  SORTED,
} from "../../kernel/arrays.as";
import { TREND } from "../parameters";

export class Trend {
  /** For each value. */
  levels!: Doubles;
  /** The change from one value to the next that has lately been steady, if any. */
  slope: f64;
  /** The median of each block. */
  blocks!: Doubles;
  /** Where each block starts, and the last one ends. */
  starts!: Doubles;
}

/**
 * A value is NaN where it says nothing about the level. The window takes `reach` blocks of `size` on each side. At the
 * ends, the level follows the blocks as far as a share `slack` of the change that its slope predicts.
 */
export function trendOf(values: Doubles, size: f64, reach: i32, slack: f64 = 0): Trend {
  const length = values.length;
  let count = 0;
  for (let i = 0; i < length; i++) count += i32(!isNaN(values[i]));
  if (count == length) return runningMedian(values, size, reach, slack);
  if (count == 0) return runningMedian(filled(length, 0), size, reach, slack);
  const known = doubles(count);
  const places = filled(count + 1, length);
  for (let i = 0, at = 0; i < length; i++) {
    if (isNaN(values[i])) continue;
    places[at] = i;
    known[at++] = values[i];
  }
  const share = f64(count) / length;
  const trend = runningMedian(known, max<f64>(1, size * share), reach, slack);
  const levels = doubles(length);
  for (let i = 0, at = 0; i < length; i++) {
    if (places[at + 1] == i) at++;
    levels[i] = trend.levels[at];
  }
  for (let i = 0; i < trend.starts.length; i++) trend.starts[i] = places[i32(trend.starts[i])];
  return { levels, slope: trend.slope * share, blocks: trend.blocks, starts: trend.starts };
}

function runningMedian(values: Doubles, size: f64, reach: i32, slack: f64): Trend {
  const count = max(1, i32(values.length / size + 0.5));
  const blocks = doubles(count);
  const starts = filled(count + 1, 0);
  for (let block = 0; block < count; block++) {
    starts[block + 1] = floor((f64(block + 1) * values.length) / count + 0.5);
    blocks[block] = roughMedian(values, i32(starts[block]), i32(starts[block + 1]));
  }
  const half = min(reach, (count - 1) >> 1);
  const last = count - 1 - half;
  const smooth = slidingMedians(blocks, half);
  const moves = doubles(count - 1);
  for (let i = 1; i < count; i++) moves[i - 1] = abs(blocks[i] - blocks[i - 1]);
  const leastStep = TREND.step * median(moves, 0, count - 1, 15);

  // At the ends no window fits, so the level goes on along its slope. The newest points are thus judged by the past.
  const lag = max(1, (2 * half + 1) / 3);
  const slopes = doubles(max(0, count - lag));
  for (let i = 0; i < slopes.length; i++) slopes[i] = (blocks[i + lag] - blocks[i]) / lag;
  const taken = min(count, 4 * half + 2) - lag;
  const early = steadySlope(slopes, 0, taken, false);
  const late = steadySlope(slopes, slopes.length - taken, slopes.length, true);
  for (let i = 1; i <= half; i++) {
    smooth[half - i] = along(smooth[half], -i * early, blocks[half - i], slack);
    smooth[last + i] = along(smooth[last], i * late, blocks[last + i], slack);
  }
  // What came first is the past, even if it soon gave way to another level.
  const first = i32(TREND.reachAtStart);
  if (first < half && abs(median(blocks, 0, 2 * first + 1) - smooth[half]) > leastStep)
    for (let block = 0; block < half; block++) smooth[block] = median(blocks, 0, 2 * max(first, block) + 1);

  const levels = spreadOut(values, smooth, leastStep, early, late);
  return { levels, slope: (late * count) / values.length, blocks, starts };
}

/** The median slope of the half nearer to the end, as far as the other half bears it out. Growth by a percentage gets steeper. */
function steadySlope(slopes: Doubles, from: i32, to: i32, isLate: bool): f64 {
  if (to - from < 2) return 0;
  const earlier = median(slopes, from, (from + to) >> 1);
  const later = median(slopes, (from + to) >> 1, to);
  return isLate ? agreed(later, TREND.steeper * earlier) : agreed(earlier, TREND.steeper * later);
}

function along(level: f64, change: f64, block: f64, slack: f64): f64 {
  return medianOfThree(level + (1 - slack) * change, block, level + (1 + slack) * change);
}

/** For each place with `half` values on both sides. The window is kept sorted as it moves. */
function slidingMedians(values: Doubles, half: i32): Doubles {
  const medians = doubles(values.length);
  const width = 2 * half + 1;
  for (let i = 0; i < values.length; i++) {
    if (i >= width) {
      const leaving = values[i - width];
      for (let at = 0; at < width - 1; at++) SORTED[at] = SORTED[at + i32(SORTED[at] >= leaving)];
    }
    insert(values[i], min(i, width - 1));
    if (i >= width - 1) medians[i - half] = SORTED[half];
  }
  return medians;
}

/** From a level for each block to one for each value: on a line between the blocks' middles, or in a step. */
function spreadOut(values: Doubles, smooth: Doubles, leastStep: f64, early: f64, late: f64): Doubles {
  const count = smooth.length;
  const size = f64(values.length) / count;
  const levels = doubles(values.length);
  for (let block = -1, from = 0; block < count; block++) {
    const before = block < 0 ? smooth[0] - early : smooth[block];
    const after = block == count - 1 ? before + late : smooth[block + 1];
    const middle = (block + 0.5) * size - 0.5;
    const to = min(values.length, i32(ceil(middle + size)));
    const slope = (after - before) / size;
    for (let i = from; i < to; i++) levels[i] = before + slope * (i - middle);
    // A change may take a few blocks, of which this one does a fair part.
    const around = abs(smooth[min(count - 1, block + 2)] - smooth[max(0, block - 1)]);
    const change = abs(after - before);
    if (max(around, change) > leastStep && 6 * change > around && block >= 0 && block < count - 1) {
      const edge = findStep(values, from, to, before, after);
      let gain: f64 = 0;
      for (let i = from; i < to; i++) gain += abs(values[i] - levels[i]) - abs(values[i] - (i < edge ? before : after));
      if (gain >= 0) levels.fill(before, from, edge).fill(after, edge, to);
    }
    from = to;
  }
  return levels;
}

/** The first place at the new level, such that the values are nearest to their levels in all. */
export function findStep(values: Doubles, from: i32, to: i32, before: f64, after: f64): i32 {
  let edge = from;
  let total: f64 = 0;
  let best: f64 = 0;
  for (let i = from; i < to; i++) {
    if (!isNaN(values[i])) total += abs(values[i] - after) - abs(values[i] - before);
    if (total < best) continue;
    best = total;
    edge = i + 1;
  }
  return edge;
}
