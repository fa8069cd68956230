import fc from "fast-check";
import { kmeans } from "ml-kmeans";
import { describe, expect, it } from "vitest";
import { classify } from "../../shared/analysis/clustering/classify.ts";
import { drawCoreset } from "../../shared/analysis/clustering/coreset.ts";
import { EUCLIDEAN } from "../../shared/analysis/clustering/distance.ts";
import { kMeans, kMeansUpTo, lloyd } from "../../shared/analysis/clustering/kmeans.ts";
import { addSums, nextCentroids, partialSums } from "../../shared/analysis/clustering/rounds.ts";
import { silhouetteOf } from "../../shared/analysis/clustering/silhouette.ts";
import { pairwiseDistances, Space } from "../../shared/analysis/clustering/space.ts";
import { fromRows, rowOf } from "../../shared/math/matrix.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { Rows } from "../../shared/math/rows.ts";
import { range } from "../support/fleets.ts";

const squared = (a, b) => a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0);
const rowsOf = (matrix) => range(matrix.rows).map((row) => [...rowOf(matrix, row)]);
const cloud = (rows, columns, random) => range(rows).map(() => range(columns).map(() => Math.fround(gaussian(random))));
const shapes = fc.record({
  seed: fc.nat(),
  rows: fc.integer({ min: 1, max: 700 }),
  columns: fc.integer({ min: 1, max: 70 }),
  k: fc.integer({ min: 1, max: 27 }),
});

/** The oracle: each label must be as near as the plain nearest, to float32's precision. */
function expectNearest(points, centroids, labels) {
  const excess = points.map(
    (point, i) => squared(point, centroids[labels[i]]) - Math.min(...centroids.map((c) => squared(point, c))),
  );
  expect(Math.max(...excess)).toBeLessThan(1e-4);
}

describe("the kernel", () => {
  it("finds the nearest centroid and its distance, for any shape", () => {
    fc.assert(
      fc.property(shapes, ({ seed, rows, columns, k }) => {
        const random = seededRandom(seed);
        const [points, centroids] = [cloud(rows, columns, random), cloud(k, columns, random)];
        const { labels, costs } = classify(fromRows(points), { metric: EUCLIDEAN, centroids: fromRows(centroids) });
        expectNearest(points, centroids, labels);
        expect(
          Math.max(...points.map((point, i) => Math.abs(costs[i] - squared(point, centroids[labels[i]])))),
        ).toBeLessThan(1e-4);
      }),
    );
  });

  it("skips no work that matters: labels match the final centroids", () => {
    fc.assert(
      fc.property(shapes, ({ seed, rows, columns, k }) => {
        const points = cloud(rows + k, columns, seededRandom(seed));
        const { centroids, labels } = kMeans(new Space(fromRows(points), k), k, 1, seededRandom(seed));
        expectNearest(points, rowsOf(centroids), labels);
        expect(new Set(labels).size).toBe(k);
      }),
    );
  });

  it("tells apart tight clusters far from the origin, and takes the first on a tie", () => {
    const centroids = range(20).map((i) => [100_000 + 2 * i, 100_000]);
    const points = range(39).map((i) => [100_000 + i, 100_001]);
    expect([...classify(fromRows(points), { metric: EUCLIDEAN, centroids: fromRows(centroids) }).labels]).toEqual(
      range(39).map((i) => i >> 1),
    );
  });

  it("gives no negative distance, and the same result in any batch, with columns of very different size", () => {
    const points = cloud(40, 3, seededRandom(1)).map(([a, b, c]) => [a * 1e6, b, c * 1e-6]);
    const whole = classify(fromRows(points), { metric: EUCLIDEAN, centroids: fromRows(points) });
    expect(Math.min(...whole.costs)).toBe(0);
    expect(Math.min(...pairwiseDistances(fromRows(points)).data)).toBe(0);
    expect(
      points.map((point) => classify(fromRows([point]), { metric: EUCLIDEAN, centroids: fromRows(points) }).labels[0]),
    ).toEqual([...whole.labels]);
  });
});

describe("Lloyd's algorithm", () => {
  it("solves a weighted case worked by hand", () => {
    const fit = lloyd(new Space(fromRows([[0], [4], [10], [12]]), 2, [3, 1, 1, 1]), fromRows([[0], [4]]), 0);
    expect([...fit.centroids.data]).toEqual([1, 11]);
    expect(fit.cost).toBe(3 * 1 + 9 + 1 + 1);
  });

  it("agrees with ml-kmeans from the same start", () => {
    const points = cloud(500, 6, seededRandom(3));
    const start = points.slice(0, 11);
    const ours = lloyd(new Space(fromRows(points), 11), fromRows(start), 0);
    expect([...ours.labels]).toEqual(
      kmeans(points, 11, { initialization: start, tolerance: 0, maxIterations: 300 }).clusters,
    );
  });

  it("refills a cluster that is empty", () => {
    const fit = lloyd(new Space(fromRows([[0], [1], [10], [30]]), 3), fromRows([[0], [1000], [2000]]), 0);
    expect([...fit.centroids.data].sort((a, b) => a - b)).toEqual([0.5, 10, 30]);
  });
});

it("spares the later restarts only if the first ones agree", () => {
  const startsFor = (points, k, restarts) => {
    const random = seededRandom(1);
    let draws = 0;
    kMeans(new Space(fromRows(points), k), k, restarts, () => {
      draws++;
      return random();
    });
    // A start draws one seed, and then 8 candidates for each of the others.
    return draws / (1 + 8 * (k - 1));
  };
  const clumps = range(1800).map((i) => [100 * (i % 3), i / 1800]);
  expect([startsFor(clumps, 3, 2), startsFor(clumps, 3, 10), startsFor(clumps, 3, 40)]).toEqual([2, 3, 12]);
  const cloud = range(1800).map((i) => [Math.sin(i * i), Math.cos(7 * i * i)]);
  expect([startsFor(cloud, 20, 10), startsFor(clumps.slice(0, 1500), 3, 10)]).toEqual([10, 10]);
});

it("fits every k of a range from one choice of seeds", () => {
  const points = range(400).map((i) => [[0, 10, 1000, 3000][i % 4]]);
  const fit = kMeansUpTo(new Space(fromRows(points), 4), 4, 3, seededRandom(1));
  const centres = [1, 2, 3, 4].map((k) => [...fit(k).centroids.data].map(Math.round).sort((a, b) => a - b));
  expect(centres).toEqual([[1003], [337, 3000], [5, 1000, 3000], [0, 10, 1000, 3000]]);
});

it("keeps the best of its restarts", () => {
  const space = new Space(fromRows(cloud(300, 2, seededRandom(1))), 20);
  const costOf = (restarts) =>
    range(5).reduce((total, seed) => total + kMeans(space, 20, restarts, seededRandom(seed)).cost, 0);
  expect(costOf(10)).toBeLessThan(costOf(1));
});

it("draws distant points more often, and weighs each by the inverse of its chance", () => {
  // The chances are 0.1 / 2 * (1 + squared length): 0.05, 0.1, 0.25 and 1.
  const points = fromRows([[0], [1], [2], [100]]);
  const { vectors, weights } = drawCoreset(points, Float64Array.of(0.06, 0.06, 0.2, 0.99), { rate: 0.1, spread: 1 });
  expect([...vectors.data]).toEqual([1, 2, 100]);
  expect([...weights]).toEqual([10, 4, 1]);
});

describe("a sharded round", () => {
  const centroids = fromRows([[1], [9], [500]]);
  const total = addSums(
    partialSums(fromRows([[0], [10], [4]]), Uint8Array.of(1, 1, 0), centroids),
    partialSums(fromRows([[3], [14]]), Uint8Array.of(1, 1), centroids),
  );

  it("counts held-out points in the sizes alone", () => {
    expect([[...total.counts], [...total.sizes], total.cost]).toEqual([[2, 2, 0], [3, 2, 0], 1 + 1 + 4 + 25]);
  });

  it("moves centroids to the means, and an empty one to the point worst served", () => {
    expect([...nextCentroids(total, centroids).centroids.data]).toEqual([1.5, 12, 14]);
  });
});

it("computes the silhouette that scikit-learn does", () => {
  const distances = pairwiseDistances(fromRows([[0], [1], [4], [6], [20]]));
  expect(
    silhouetteOf(new Rows(distances, 3), new Float64Array(5).fill(1), Int32Array.of(0, 0, 1, 1, 2), 3),
  ).toBeCloseTo(0.522987, 5);
});
