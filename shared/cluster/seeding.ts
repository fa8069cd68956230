import { type Matrix, pickRows } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { PANEL, type Space } from "./space.ts";

/** Draws indices with chances in proportion to `weights[i] * costs[i]`. */
function draw(
  weights: Float64Array,
  costs: Float32Array,
  count: number,
  random: Random,
  cumulative: Float64Array,
): number[] {
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    total += weights[i] * costs[i];
    cumulative[i] = total;
  }
  return Array.from({ length: count }, () => {
    const target = random() * total;
    let [low, high] = [0, weights.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] > target) high = middle;
      else low = middle + 1;
    }
    return low;
  });
}

/** Greedy k-means++ (Arthur and Vassilvitskii). It tries a whole panel of candidates a step, which costs the same as one. */
export function greedySeeds(space: Space, k: number, random: Random): Matrix {
  const { points, weights } = space;
  const nearest = new Float32Array(points.rows).fill(1);
  const cumulative = new Float64Array(points.rows);
  const chosen: number[] = [];
  while (chosen.length < k) {
    const candidates = draw(weights, nearest, chosen.length === 0 ? 1 : PANEL, random, cumulative);
    const measured = space.measure(pickRows(points, candidates));
    if (chosen.length === 0) nearest.fill(Number.POSITIVE_INFINITY);
    const potentials = space.potentials(nearest);
    const best = potentials.indexOf(Math.min(...potentials));
    for (let i = 0; i < points.rows; i++) nearest[i] = Math.min(nearest[i], measured[i * PANEL + best]);
    nearest[candidates[best]] = 0;
    chosen.push(candidates[best]);
  }
  return pickRows(points, chosen);
}
