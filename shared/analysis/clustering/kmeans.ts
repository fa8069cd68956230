import { maxIndex } from "d3-array";
import { countDistinct, dot, firstRows, type Matrix, matrix, rowOf } from "../../math/matrix.ts";
import type { Random } from "../../math/random.ts";
import { agglomerate, cutTree } from "./linkage.ts";
import type { Fit, Method } from "./method.ts";
import { FINER, MOST_FINER } from "./parameters.ts";
import { pairwiseDistances, Space } from "./space.ts";

/** A fit ends when a step lowers the cost by less than this share. */
export const TOLERANCE = 1e-4;
const MAX_STEPS = 300;

/** Starts that end within this share of one another's cost have found the same clusters. */
const SAME_COST = 1e-6;
/**
 * How many of the first starts, and what share of all, must agree for the rest to be spared. Among few points, starts
 * cost little, and agree by chance more often.
 */
const AGREEING = { starts: 3, share: 0.3, abovePoints: 1500 };

export const kMeansMethod: Method = ({ vectors, weights }, _metric, _settings, maxK) => {
  const finer = countDistinct(vectors, Math.max(maxK, Math.min(FINER * maxK, MOST_FINER)));
  const space = new Space(vectors, finer, weights);
  return {
    distances: (wanted) => pairwiseDistances(firstRows(vectors, wanted)),
    fit: (k, restarts, random) => kMeans(space, k, restarts, random),
    fitsOfRange: (restarts, random) => kMeansUpTo(space, finer, restarts, random),
    release: () => space[Symbol.dispose](),
  };
};

export function kMeans(space: Space, k: number, restarts: number, random: Random): Fit {
  return bestOfStarts(space, restarts, () => space.greedySeeds(k, random));
}

/**
 * `kMeans` for any k. Each start finds `finer` clusters, and Ward's method merges them down to k. Random seeds seldom
 * leave a small, distinct group its own centre, whereas this way it is the last to be merged.
 */
export function kMeansUpTo(space: Space, finer: number, starts: number, random: Random): (k: number) => Fit {
  const mergers: ((k: number) => Matrix)[] = [];
  const isExact = finer === space.points.rows;
  return (k) =>
    bestOfStarts(space, isExact ? 1 : starts, (start) => {
      mergers[start] ??= merger(space, isExact ? space.points : space.greedySeeds(finer, random));
      return mergers[start](k);
    });
}

/** Steps of Lloyd's algorithm gain little on clusters that are about to be merged. */
const ROUGH_TOLERANCE = 0.02;

function merger(space: Space, seeds: Matrix): (k: number) => Matrix {
  const { centroids } = lloyd(space, seeds, ROUGH_TOLERANCE);
  const { rows, columns } = centroids;
  const weights = space.totals.map((total) => Math.max(total, EMPTY));
  const merges = agglomerate(pairwiseDistances(centroids), weights, "ward");
  return (k) => {
    const [labels, means, totals] = [cutTree(merges, k), matrix(k, columns), new Float64Array(k)];
    for (let row = 0; row < rows; row++) totals[labels[row]] += weights[row];
    for (let row = 0; row < rows; row++) {
      const share = weights[row] / totals[labels[row]];
      for (let i = 0; i < columns; i++)
        means.data[labels[row] * columns + i] += share * centroids.data[row * columns + i];
    }
    return means;
  };
}

/** Only the winner is worth running until no point moves. */
function bestOfStarts(space: Space, restarts: number, seedsOf: (start: number) => Matrix): Fit {
  const enough = Math.max(AGREEING.starts, AGREEING.share * restarts);
  let best = lloyd(space, seedsOf(0), TOLERANCE);
  for (
    let done = 1, allAgree = space.points.rows > AGREEING.abovePoints;
    done < restarts && !(allAgree && done >= enough);
    done++
  ) {
    const fit = lloyd(space, seedsOf(done), TOLERANCE);
    allAgree &&= Math.abs(fit.cost - best.cost) <= SAME_COST * best.cost;
    if (fit.cost < best.cost) best = fit;
  }
  return lloyd(space, best.centroids, 0);
}

export function lloyd(space: Space, start: Matrix, tolerance: number): Fit {
  const centroids = { ...start, data: start.data.slice() };
  space.assign(centroids);
  let cost = weightedCost(space);
  let explained = Number.NaN;
  for (let step = 0; step < MAX_STEPS; step++) {
    // The cost is the points' fixed squared length less this, so its fall is known without a pass over them.
    const { gain, squares } = moveToMeans(space, centroids);
    const fall = step === 0 ? gain : squares - explained;
    [cost, explained] = [cost - fall, squares];
    const repaired = refillEmpty(space, centroids);
    if (space.reassign(centroids) === 0) break;
    if (!repaired && step > 0 && tolerance > 0 && fall <= tolerance * cost) break;
  }
  return { centroids, labels: space.labels.slice(), cost: weightedCost(space) };
}

const weightedCost = (space: Space): number => dot(space.weights, space.costs());

/** Weights are at least 1, so a smaller total is what rounding left of members that have all gone. */
const EMPTY = 0.5;

/** Returns the cost that the move saves, and the clusters' weighted squared lengths after it. */
function moveToMeans(space: Space, centroids: Matrix): { gain: number; squares: number } {
  const { totals } = space;
  let gain = 0;
  let squares = 0;
  for (let cluster = 0; cluster < totals.length; cluster++) {
    const total = totals[cluster];
    if (total < EMPTY) continue;
    const sum = space.sumOf(cluster);
    const centroid = rowOf(centroids, cluster);
    for (let i = 0; i < sum.length; i++) {
      const mean = sum[i] / total;
      gain += total * (mean - centroid[i]) * (mean - centroid[i]);
      squares += total * mean * mean;
      centroid[i] = mean;
    }
  }
  return { gain, squares };
}

/** Moves each centroid that has lost its members onto one of the points worst served. */
function refillEmpty(space: Space, centroids: Matrix): boolean {
  if (!space.totals.some((total) => total < EMPTY)) return false;
  const costs = space.costs();
  for (const [cluster, total] of space.totals.entries()) {
    if (total >= EMPTY) continue;
    const worst = maxIndex(costs);
    rowOf(centroids, cluster).set(rowOf(space.points, worst));
    costs[worst] = 0;
  }
  return true;
}
