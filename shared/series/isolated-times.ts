import { type Points, slicePoints } from "./chunk.ts";

/** A point is a stray when it lies this many times the rest's whole span away from the rest. */
const REMOTENESS = 20;
const MIN_POINTS = 5;

/** Takes off the few first and last points that lie far from all others, such as a clock reset to 1970. */
export function dropIsolatedTimes(track: Points): { readonly kept: Points; readonly strays: readonly number[] } {
  const { times } = track;
  const most = Math.ceil(times.length / 100);
  if (times.length < MIN_POINTS) return { kept: track, strays: [] };
  const reach =
    (REMOTENESS * (times[times.length - 1 - most] - times[most]) * times.length) / (times.length - 2 * most);
  let from = most;
  let to = times.length - most;
  while (from > 0 && times[from] - times[from - 1] <= reach) from--;
  while (to < times.length && times[to] - times[to - 1] <= reach) to++;
  if (to - from === times.length) return { kept: track, strays: [] };
  return { kept: slicePoints(track, from, to), strays: [...times.subarray(0, from), ...times.subarray(to)] };
}
