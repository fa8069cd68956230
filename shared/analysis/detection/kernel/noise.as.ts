// The stretch in which the moves from point to point are largest, against those before it.

import { Doubles, doubles, lesser, median, medianOfThree, quantile, robustDeviation } from "../../kernel/arrays.as";
import { ERRATIC } from "../parameters";

class Blocks {
  from: i32;
  to: i32;
}

/** Sizes are logs of the mean moves of blocks. */
class Noisier extends Blocks {
  before: f64;
  /** The median and the lower quartile. */
  median: f64;
  during: f64;
  /** The deviation of the sizes before. */
  scatter: f64;
}

/** The series is cut into `count` blocks. */
export function findNoisier(
  values: Doubles,
  expected: Doubles,
  spread: Doubles,
  adjusted: Doubles,
  count: i32,
): Noisier | null {
  const logs = doubles(count);
  const size = f64(values.length) / count;
  for (let block = 0; block < count; block++) {
    const from = i32(block * size + 0.5);
    const to = i32((block + 1) * size + 0.5);
    const stride = i32(ceil((to - from) / ERRATIC.sampled));
    let total: f64 = 0;
    let moves = 0;
    for (let i = from + 1; i < to; i += stride) {
      if (isNaN(adjusted[i])) continue;
      total += lesser(abs(values[i] - expected[i] - values[i - 1] + expected[i - 1]) / spread[i], ERRATIC.mostMove);
      moves++;
    }
    // NaN where the series is dormant throughout.
    logs[block] = Math.log(max(0.1, total / moves));
  }

  // A first look goes by the early noise and that which would be listed, and a second by the two that were found.
  const rough = stretchAbove(logs, median(logs, 0, (count + 2) / 3) + Math.log(ERRATIC.factor) / 2);
  if (rough.from == 0) return null;
  const found = stretchAbove(logs, (2 * median(logs, 0, rough.from) + median(logs, rough.from, rough.to)) / 3);
  const from = found.from;
  const to = found.to;
  if (from < ERRATIC.leastLength || to - from < ERRATIC.leastLength) return null;
  const before = median(logs, 0, from);
  const earlier = doubles(from);
  for (let block = 0; block < from; block++) earlier[block] = isNaN(logs[block]) ? 0 : logs[block] - before;
  const during = quantile(logs, from, to, 0.25);
  return { from, to, before, median: median(logs, from, to), during, scatter: robustDeviation(earlier) };
}

/** Where Page's cumulative sum of what exceeds the reference rises most. */
function stretchAbove(logs: Doubles, reference: f64): Blocks {
  let found: Blocks = { from: 0, to: 0 };
  let best: f64 = 0;
  let total: f64 = 0;
  for (let block = 0, from = 0; block < logs.length; block++) {
    if (!isNaN(logs[block] - reference)) total = max<f64>(0, total + medianOfThree(-0.5, 0.5, logs[block] - reference));
    if (total == 0) from = block + 1;
    if (total > best) found = { from, to: block + 1 };
    best = max(best, total);
  }
  return found;
}
