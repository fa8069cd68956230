// The level that the points before each point suggest. All arrays are float64, with room for one value past their end.

import { ranked, roughMedian } from "./ranks.as";

/** The usual change from block to block, if three changes in four agree on its sign. It writes to `changes`. */
function steadyDrift(medians: usize, blocks: usize, changes: usize): f64 {
  const lag: usize = 3;
  if (blocks < lag + 4) return 0;
  const count = blocks - lag;
  let rises = 0;
  for (let at: usize = 0; at < count << 3; at += 8) {
    const change = (f64.load(medians + at + (lag << 3)) - f64.load(medians + at)) / <f64>lag;
    f64.store(changes + at, change);
    rises += <i32>(change > 0) - <i32>(change < 0);
  }
  return 2 * abs(rises) > <i32>count ? roughMedian(changes, count, 63) : 0;
}

/** The first blocks have no past, and are judged by this many around them. */
const LEAST_BLOCKS: usize = 5;

/**
 * For each point, writes the median of the medians of the `window` blocks before its own, carried forward along any
 * steady trend. Returns that trend, as a change a block. `medians` has room for a value a block.
 */
export function trailingLevels(
  values: usize,
  count: usize,
  block: usize,
  window: usize,
  medians: usize,
  out: usize,
): f64 {
  const blocks = (count + block - 1) / block;
  for (let b: usize = 0; b < blocks; b++) {
    const first = b * block;
    f64.store(medians + (b << 3), roughMedian(values + (first << 3), min(block, count - first), block < 30 ? 7 : 31));
  }
  const drift = steadyDrift(medians, blocks, out);
  for (let b: usize = 0; b < blocks && drift != 0; b++)
    f64.store(medians + (b << 3), f64.load(medians + (b << 3)) - drift * (<f64>b + 0.5));

  const hasPast = blocks > 2 * window + 2;
  for (let b: usize = 0; b < blocks; b++) {
    const seen = min(blocks, max(b, LEAST_BLOCKS));
    const recent = min(seen, window);
    const level = ranked(medians + ((seen - recent) << 3), recent, <i32>(recent >> 1));
    const past = min(b, 5 * window);
    const former = hasPast && b > window ? roughMedian(medians + ((b - past) << 3), past, window) : level;
    const end = min(count, (b + 1) * block);
    if (drift == 0 && former == level) {
      for (let i = b * block; i < end; i += 2) v128.store(out + (i << 3), f64x2.splat(level));
      continue;
    }
    for (let i = b * block; i < end; i++) {
      const trend = (drift * (<f64>(<i32>i) + 0.5)) / <f64>(<i32>block);
      // The level takes in an outage of a day or more, but the return to what was before it is no news.
      const isBack = 4 * abs(f64.load(values + (i << 3)) - trend - former) < abs(former - level);
      f64.store(out + (i << 3), (isBack ? former : level) + trend);
    }
  }
  return drift;
}
