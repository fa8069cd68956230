import { indices } from "../math/statistics.ts";
import { type Points, slicePoints } from "./chunk.ts";

/** Sorts by time, in place, and averages values that share an instant. The input's order leaves no trace. */
export function sortAndMerge(points: Points): Points {
  const { times, values } = points;
  let rising = true;
  let falling = true;
  for (let i = 1; i < times.length && (rising || falling); i++) {
    rising &&= times[i] > times[i - 1];
    falling &&= times[i] < times[i - 1];
  }
  if (rising) return points;
  if (falling) return { times: times.reverse(), values: values.reverse() };

  // Ties go by value, since a floating-point sum depends on its order.
  const order = indices(times.length).sort((a, b) => times[a] - times[b] || values[a] - values[b]);
  const [oldTimes, oldValues] = [times.slice(), values.slice()];
  let kept = 0;
  for (let first = 0, next = 0; first < order.length; first = next) {
    let total = 0;
    while (next < order.length && oldTimes[order[next]] === oldTimes[order[first]]) total += oldValues[order[next++]];
    const allEqual = oldValues[order[first]] === oldValues[order[next - 1]];
    times[kept] = oldTimes[order[first]];
    values[kept++] = allEqual ? oldValues[order[first]] : total / (next - first);
  }
  return slicePoints(points, 0, kept);
}
