// Which of the tried numbers of clusters to use.

import { type Matrix, squaredRowDistance } from "../../math/matrix.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { WeightedSample } from "./coreset.ts";
import type { Evidence } from "./evidence.ts";
import type { Fit } from "./method.ts";
import { NATURAL, PRICE } from "./parameters.ts";
import { membersOf } from "./silhouette.ts";
import { Space } from "./space.ts";

export interface Attempt extends Evidence {
  readonly fit: Fit;
}

/** What the features tell about their distances. */
export interface Yardstick {
  /** Where distances have a meaning of their own: one unit of it, in vector units. */
  readonly unit?: number;
  /** With it: a random sample's vectors as alternate days give them. */
  readonly halves?: readonly Matrix[];
  /** Whether the series have one shape between them, so that only a clear gap is a reason to divide them. */
  readonly isOneShape?: boolean;
}

/** `all` are in rising order of k. */
export function chooseK(
  all: readonly Attempt[],
  sample: WeightedSample,
  { unit, halves, isOneShape }: Yardstick,
): Attempt {
  const attempts = all.filter((attempt, i) => i === 0 || !isShattered(attempt, sample.population));
  if (unit && halves) return chooseByForesight(attempts, sample, unit, halves);
  const best = attempts.reduce((a, b) => (b.merit > a.merit ? b : a));
  return isOneShape && attempts[0].score.k === 1 && (best.gaps ?? "none") === "none" ? attempts[0] : best;
}

/** As many clusters as a fleet of this size can use, unless they have clear gaps between them. */
const mostUseful = (population: number): number => Math.ceil(Math.min(Math.sqrt(2 * population), (population + 1) / 2));

/** Whether it has many clusters, and over a third of the series are alone in theirs. That tells no more than the series do. */
function isShattered({ fit }: Attempt, population: number): boolean {
  return (
    fit.centroids.rows > mostUseful(population) && 3 * sizesOf(fit).filter((size) => size === 1).length > population
  );
}

/**
 * The most clusters that are compact and all have clear gaps between them. Where the data is more of a continuum, the
 * number that best predicts held-out days, once each cluster has paid its price.
 */
function chooseByForesight(
  attempts: readonly Attempt[],
  sample: WeightedSample,
  unit: number,
  halves: readonly Matrix[],
): Attempt {
  const natural = attempts.findLast(({ gaps, fit }) => gaps === "all" && areApart(fit, sample, unit));
  if (natural && Math.max(...radiiOf(natural.fit, sample)) <= NATURAL.widestRadius * unit) return natural;
  const fewest = natural ?? attempts[0];
  const most = mostUseful(sample.population);
  const useful = [fewest, ...attempts.filter(({ score: { k } }) => k > fewest.score.k && k <= most)];
  if (useful.length === 1) return useful[0];
  const [first, ...errors] = heldOutErrors([attempts[0], ...useful], halves, PRICE.tolerance * unit).map(
    (error) => error * sample.population,
  );
  const price = Math.max(PRICE.share * first, PRICE.least * unit ** 2);
  const costs = useful.map(({ score }, i) => errors[i] + price * score.k);
  return useful[costs.indexOf(Math.min(...costs))];
}

/**
 * Two-fold cross-validation: one half of a series' days picks its cluster, and the other is held against that centre.
 * Gives for each attempt the mean squared error, beyond the series' own noise and the tolerance.
 */
function heldOutErrors(attempts: readonly Attempt[], halves: readonly Matrix[], tolerance: number): number[] {
  const { rows } = halves[0];
  const allowed = indices(rows).map((row) => squaredRowDistance(halves[0], row, halves[1], row) / 2 + tolerance ** 2);
  const errors = attempts.map(() => 0);
  for (const [half, seen] of halves.entries()) {
    using space = new Space(seen, attempts[attempts.length - 1].score.k);
    for (const [i, { fit }] of attempts.entries()) {
      space.assign(fit.centroids);
      const { labels } = space;
      for (let row = 0; row < rows; row++)
        errors[i] += Math.max(0, squaredRowDistance(halves[1 - half], row, fit.centroids, labels[row]) - allowed[row]);
    }
  }
  return errors.map((error) => error / (2 * rows));
}

function areApart(fit: Fit, sample: WeightedSample, unit: number): boolean {
  const [radii, sizes] = [radiiOf(fit, sample), sizesOf(fit)];
  return indices(sizes.length).every((a) =>
    indices(a).every((b) => {
      const least = Math.min(sizes[a], sizes[b]) < NATURAL.few.members ? NATURAL.few.distance : NATURAL.distance;
      const radius = Math.sqrt((sizes[a] * radii[a] ** 2 + sizes[b] * radii[b] ** 2) / (sizes[a] + sizes[b]));
      const distance = Math.sqrt(squaredRowDistance(fit.centroids, a, fit.centroids, b));
      return distance >= Math.max(least * unit, NATURAL.overRadius * radius);
    }),
  );
}

const sizesOf = ({ centroids, labels }: Fit): number[] => membersOf(labels, centroids.rows).map(({ length }) => length);

/** The root mean square distance of each cluster's members from its centre. */
function radiiOf({ centroids, labels }: Fit, { vectors, weights }: WeightedSample): number[] {
  return membersOf(labels, centroids.rows).map((rows, cluster) => {
    const [size, weight] = [rows.length, sum(rows.map((row) => weights[row]))];
    const squares = sum(rows.map((row) => weights[row] * squaredRowDistance(vectors, row, centroids, cluster)));
    return size > 1 ? Math.sqrt(((squares / weight) * size) / (size - 1)) : 0;
  });
}
