import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { agglomerate, cutTree } from "../../shared/analysis/clustering/linkage.ts";
import { fromRows, squaredDistance } from "../../shared/math/matrix.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { sum } from "../../shared/math/statistics.ts";
import { partitionOf, range } from "../support/fleets.ts";

const between = (a, b) => Math.sqrt(squaredDistance(a, b));
const pairs = (a, b) => a.flatMap((x) => b.map((y) => between(x, y)));
const meanOf = (points) => points[0].map((_, i) => sum(points.map((point) => point[i])) / points.length);

/** Each linkage by its definition on two sets of points. */
const PLAIN = {
  single: (a, b) => Math.min(...pairs(a, b)),
  complete: (a, b) => Math.max(...pairs(a, b)),
  average: (a, b) => sum(pairs(a, b)) / (a.length * b.length),
  ward: (a, b) => Math.sqrt((2 * a.length * b.length) / (a.length + b.length)) * between(meanOf(a), meanOf(b)),
};

const mergesOf = (points, linkage, weights = points.map(() => 1)) =>
  agglomerate(fromRows(points.map((point) => pairs([point], points))), Float64Array.from(weights), linkage);

it.each([
  ["single", [1, 2, 4]],
  ["complete", [1, 3, 7]],
  ["average", [1, 2.5, 17 / 3]],
  ["ward", [1, Math.sqrt(4 / 3) * 2.5, (Math.sqrt(1.5) * 17) / 3]],
])("joins 0, 1, 3 and 7 by %s linkage", (linkage, heights) => {
  const nodes = [
    { left: 0, right: 1, size: 2 },
    { left: 2, right: 4, size: 3 },
    { left: 3, right: 5, size: 4 },
  ];
  expect(mergesOf([[0], [1], [3], [7]], linkage)).toEqual(
    nodes.map((node, i) => ({ ...node, height: expect.closeTo(heights[i], 5) })),
  );
});

describe.each(Object.keys(PLAIN))("%s linkage", (linkage) => {
  it("equals joining the nearest two groups again and again, with a weight as so many copies", () => {
    fc.assert(
      fc.property(
        fc.nat(),
        fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 2, maxLength: 12 }),
        (seed, weights) => {
          const random = seededRandom(seed);
          const points = weights.map(() => [gaussian(random), gaussian(random)]);
          const copies = (group) => group.flatMap((i) => range(weights[i]).map(() => points[i]));
          const merges = mergesOf(points, linkage, weights);
          const leaves = range(points.length);
          let groups = leaves.map((i) => [i]);
          for (const { height } of merges) {
            const [{ a, b, distance }] = groups
              .flatMap((a, i) =>
                groups.slice(0, i).map((b) => ({ a, b, distance: PLAIN[linkage](copies(a), copies(b)) })),
              )
              .sort((x, y) => x.distance - y.distance);
            groups = [...groups.filter((group) => group !== a && group !== b), [...a, ...b]];
            const labels = cutTree(merges, groups.length);
            expect(height).toBeCloseTo(distance, 4);
            expect(partitionOf(leaves, (i) => labels[i])).toEqual(
              partitionOf(leaves, (i) => groups.find((group) => group.includes(i))),
            );
          }
        },
      ),
    );
  });
});
