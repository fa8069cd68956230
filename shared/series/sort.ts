import { indices } from "../math/statistics.ts";
import type { Points } from "./chunk.ts";

/** Sorts by time, so that the input's order leaves no trace, and counts the points that repeat an instant. */
export function sortPoints(points: Points): { readonly sorted: Points; readonly repeats: number } {
  const { times, values } = points;
  let rising = true;
  let falling = true;
  for (let i = 1; i < times.length && (rising || falling); i++) {
    rising &&= times[i] > times[i - 1];
    falling &&= times[i] < times[i - 1];
  }
  if (rising) return { sorted: points, repeats: 0 };
  if (falling) return { sorted: { times: times.toReversed(), values: values.toReversed() }, repeats: 0 };

  // Ties go by value, since a floating-point sum depends on its order.
  const order = indices(times.length).sort((a, b) => times[a] - times[b] || values[a] - values[b]);
  const sorted = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  let repeats = 0;
  for (let i = 0; i < order.length; i++) {
    sorted.times[i] = times[order[i]];
    sorted.values[i] = values[order[i]];
    if (i > 0 && sorted.times[i] === sorted.times[i - 1]) repeats++;
  }
  return { sorted, repeats };
}
