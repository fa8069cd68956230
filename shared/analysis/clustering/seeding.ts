import { type Matrix, pickRows } from "../../math/matrix.ts";
import type { Random } from "../../math/random.ts";
import { PANEL, type Space } from "./space.ts";

/** Draws an index with a chance in proportion to its step in a running sum. */
function draw(cumulative: Float64Array, random: Random): number {
  let [low, high] = [0, cumulative.length - 1];
  const target = random() * cumulative[high];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cumulative[middle] > target) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Greedy k-means++ (Arthur and Vassilvitskii). A step tries a whole panel of candidates, which costs the same as one. */
export function greedySeeds(space: Space, k: number, random: Random): Matrix {
  const cumulative = space.clearSeeds();
  const chosen: number[] = [];
  while (chosen.length < k) {
    chosen.push(
      space.addBestSeed(Array.from({ length: chosen.length === 0 ? 1 : PANEL }, () => draw(cumulative, random))),
    );
  }
  return pickRows(space.points, chosen);
}
