// Long curves at the length that a chart can show. A mean would hide the peaks, so the extremes are kept.

import { indices } from "./statistics.ts";

/** The least and greatest finite value, or 0 and 1 if there is none. */
export function extent(...lists: readonly ArrayLike<number>[]): [number, number] {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      if (!Number.isFinite(values[i])) continue;
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

/** The places to keep, in order: both ends, and each curve's least and greatest in each of so many equal times. */
export function extremePlaces(
  times: ArrayLike<number>,
  curves: readonly ArrayLike<number>[],
  stretches: number,
): number[] {
  const count = times.length;
  if (count <= 2 * stretches) return indices(count);
  const width = (times[count - 1] - times[0]) / stretches;
  const kept = new Set([0, count - 1]);
  for (let from = 0, to = 1; from < count; from = to++) {
    const end = times[0] + width * (Math.floor((times[from] - times[0]) / width) + 1);
    while (to < count && times[to] < end) to++;
    for (const values of curves) {
      let [least, greatest] = [from, from];
      for (let i = from + 1; i < to; i++) {
        if (values[i] < values[least] || Number.isNaN(values[least])) least = i;
        if (values[i] > values[greatest] || Number.isNaN(values[greatest])) greatest = i;
      }
      kept.add(least).add(greatest);
    }
  }
  return [...kept].sort((a, b) => a - b);
}
