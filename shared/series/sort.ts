import { indices } from "../math/statistics.ts";
import { type Points, slicePoints } from "./chunk.ts";

/** Sorts by time, and averages values that share an instant. The input's order leaves no trace. */
export function sortAndMerge(points: Points): Points {
  const { times, values } = points;
  let rising = true;
  let falling = true;
  for (let i = 1; i < times.length && (rising || falling); i++) {
    rising &&= times[i] > times[i - 1];
    falling &&= times[i] < times[i - 1];
  }
  if (rising) return points;
  if (falling) return { times: times.toReversed(), values: values.toReversed() };

  // Ties go by value, since a floating-point sum depends on its order.
  const order = indices(times.length).sort((a, b) => times[a] - times[b] || values[a] - values[b]);
  const merged = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  let kept = 0;
  for (let first = 0, next = 0; first < order.length; first = next) {
    let total = 0;
    while (next < order.length && times[order[next]] === times[order[first]]) total += values[order[next++]];
    const allEqual = values[order[first]] === values[order[next - 1]];
    merged.times[kept] = times[order[first]];
    merged.values[kept++] = allEqual ? values[order[first]] : total / (next - first);
  }
  return slicePoints(merged, 0, kept);
}
