// Which of the tried numbers of clusters to use.

import { squaredRowDistance } from "../../math/matrix.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { WeightedSample } from "./coreset.ts";
import type { Evidence } from "./evidence.ts";
import type { Fit } from "./method.ts";

export interface Attempt extends Evidence {
  readonly fit: Fit;
}

/** What the features tell about their distances. */
export interface Yardstick {
  /** Where distances have a meaning of their own: one unit of it, in vector units. */
  readonly unit?: number;
  /** Whether the series have one shape between them, so that only a clear gap is a reason to divide them. */
  readonly isOneShape?: boolean;
}

/** `all` are in rising order of k. */
export function chooseK(all: readonly Attempt[], sample: WeightedSample, { unit, isOneShape }: Yardstick): Attempt {
  const attempts = all.filter((attempt, i) => i === 0 || !isShattered(attempt, sample.population));
  if (unit !== undefined) return chooseByDifference(attempts, sample, unit);
  const best = attempts.reduce((a, b) => (b.merit > a.merit ? b : a));
  return isOneShape && attempts[0].score.k === 1 && (best.gaps ?? "none") === "none" ? attempts[0] : best;
}

/** As many clusters as a fleet of this size can use, unless they have clear gaps between them. */
const mostUseful = (population: number): number => Math.ceil(Math.min(Math.sqrt(2 * population), (population + 1) / 2));

/** Whether it has many clusters, and over a third of the series are alone in theirs. That tells no more than the series do. */
function isShattered({ fit: { centroids, labels } }: Attempt, population: number): boolean {
  if (centroids.rows <= mostUseful(population)) return false;
  const sizes = new Int32Array(centroids.rows);
  for (const label of labels) sizes[label]++;
  return 3 * sizes.filter((size) => size === 1).length > population;
}

/** The distance at which two centres are worth telling apart. The owner of a large fleet wants finer kinds. */
const MATERIAL = { small: 0.5, large: 0.3, from: 30, to: 300 };
/**
 * k-means halves a crowd of idle hosts before it parts two small rhythms. So in a large fleet one such pair of twins for
 * every so many clusters does not rule a fit out.
 */
const CLUSTERS_A_TWIN = 8;
/** Groups with a clear gap between them are kinds from a smaller distance on, if they are compact. */
const NATURAL = { distance: 0.12, overRadius: 2, widestRadius: 0.5, members: 3 };

/** One or two series are a kind only if they are plainly different. */
const leastFor = ({ members }: Pair, usual: number): number => (members < NATURAL.members ? MATERIAL.small : usual);

function materialDistance(count: number): number {
  const { small, large, from, to } = MATERIAL;
  return small + (large - small) * Math.min(1, Math.max(0, (count - from) / (to - from)));
}

/**
 * The most clusters that all have clear gaps between them. Where the data is more of a continuum, the most clusters
 * whose centres all differ materially, but few for a small fleet.
 */
function chooseByDifference(attempts: readonly Attempt[], sample: WeightedSample, unit: number): Attempt {
  const material = materialDistance(sample.population);
  const judged = attempts.map((attempt) => {
    const { pairs, widest } = compareClusters(attempt.fit, sample, unit);
    const twins = pairs.filter((pair) => pair.beyondNoise < leastFor(pair, material)).length;
    const { k } = attempt.score;
    const isMaterial = twins <= (sample.population >= MATERIAL.to ? k / CLUSTERS_A_TWIN : 0);
    const isApart = (pair: Pair): boolean =>
      pair.distance >= Math.max(leastFor(pair, NATURAL.distance), NATURAL.overRadius * pair.radius);
    const isNatural = attempt.gaps === "all" && pairs.every(isApart);
    return {
      attempt,
      isNatural,
      isCompact: widest <= Math.min(NATURAL.widestRadius, 1.25 * material),
      isMaterial,
      kinds: k - twins,
    };
  });
  const natural = judged.findLast(({ isNatural }) => isNatural);
  if (natural?.isCompact) return natural.attempt;
  const most = mostUseful(sample.population);
  const useful = judged.filter((one) => one === natural || (one.isMaterial && one.attempt.score.k <= most));
  const kindsOf = (one: (typeof judged)[number]): number => (one === natural ? one.attempt.score.k : one.kinds);
  return useful.reduce((best, one) => (kindsOf(one) > kindsOf(best) ? one : best), judged[0]).attempt;
}

interface Pair {
  readonly distance: number;
  /** The same, less what the members' own scatter would put between two parts of one cluster. */
  readonly beyondNoise: number;
  /** The root mean square distance of their members from their centres. */
  readonly radius: number;
  /** Of the smaller. */
  readonly members: number;
}

function compareClusters(
  { centroids, labels }: Fit,
  { vectors, weights }: WeightedSample,
  unit: number,
): { pairs: Pair[]; widest: number } {
  const [counts, totals, squares] = [0, 0, 0].map(() => new Float64Array(centroids.rows));
  for (let row = 0; row < labels.length; row++) {
    counts[labels[row]]++;
    totals[labels[row]] += weights[row];
    squares[labels[row]] += (weights[row] * squaredRowDistance(vectors, row, centroids, labels[row])) / unit ** 2;
  }
  const varianceOf = (clusters: readonly number[]): number => {
    const [count, total, square] = [counts, totals, squares].map((all) => sum(clusters.map((cluster) => all[cluster])));
    return count > clusters.length ? ((square / total) * count) / (count - clusters.length) : 0;
  };
  const clusters = indices(centroids.rows);
  const pairs = clusters.flatMap((a) =>
    indices(a).map((b): Pair => {
      const squared = squaredRowDistance(centroids, a, centroids, b) / unit ** 2;
      const variance = varianceOf([a, b]);
      // Twice the variance of the difference of two means, since the method looked for the widest split.
      const noise = 2 * variance * (1 / counts[a] + 1 / counts[b]);
      return {
        distance: Math.sqrt(squared),
        beyondNoise: Math.sqrt(Math.max(0, squared - noise)),
        radius: Math.sqrt(variance),
        members: Math.min(counts[a], counts[b]),
      };
    }),
  );
  return { pairs, widest: Math.sqrt(Math.max(...clusters.map((cluster) => varianceOf([cluster])))) };
}
