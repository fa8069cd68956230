import { cumsum } from "d3-array";
import type { Matrix } from "../../math/matrix.ts";
import type { Random } from "../../math/random.ts";
import { greatest } from "../../math/ranking.ts";
import { indices } from "../../math/statistics.ts";
import type { Exemplars } from "./classify.ts";
import type { WeightedSample } from "./coreset.ts";
import type { Distance } from "./distance.ts";
import type { Hierarchy } from "./linkage.ts";
import type { ClusteringOptions } from "./options.ts";

/** One way to split a sample into k clusters. */
export interface Fit {
  readonly centroids: Matrix;
  /** Each point's row of `centroids`. */
  readonly labels: Int32Array;
  /** The weighted sum of squared distances from them. */
  readonly cost: number;
  /** What else the model and the report need, worked out only for the k that is chosen. */
  details?(): { readonly exemplars: Exemplars; readonly hierarchy: Hierarchy };
}

export interface Fitter {
  /** Between the sample's first points, for the silhouette: as many as wanted, or as are at hand. */
  distances(wanted: number): Matrix;
  fit(k: number, restarts: number, random: Random): Fit;
  /** Gives a `fit` for every k up to `maxK`, where to fit them all takes less work that way. */
  fitsOfRange?(restarts: number, random: Random): (k: number) => Fit;
  release?(): void;
}

/** Does the work that all k up to `maxK` share. The sample is in random order, with at least `maxK` distinct points. */
export type Method = (sample: WeightedSample, metric: Distance, settings: ClusteringOptions, maxK: number) => Fitter;

export function cheapest<T extends { readonly cost: number }>(tries: number, attempt: () => T): T {
  return greatest(indices(tries).map(attempt), ({ cost }) => -cost);
}

/** k-means++ for any distance: each next point is drawn by its weight and its squared distance from those before. */
export function spreadSeeds(
  weights: Float64Array,
  k: number,
  random: Random,
  distancesFrom: (point: number) => ArrayLike<number>,
): number[] {
  const seeds: number[] = [];
  let chances = weights;
  while (seeds.length < k) {
    const cumulative = cumsum(chances);
    const target = random() * cumulative[cumulative.length - 1];
    const drawn = cumulative.findIndex((total) => total > target);
    // Distinct vectors can be no distance apart, as when one is a warp of the other.
    if (drawn < 0) break;
    const distances = distancesFrom(drawn);
    chances = chances.map((chance, i) =>
      Math.min(seeds.length > 0 ? chance : Infinity, weights[i] * distances[i] ** 2),
    );
    chances[drawn] = 0;
    seeds.push(drawn);
  }
  return seeds;
}
