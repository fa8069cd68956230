import fc from "fast-check";
import { expect, it } from "vitest";
import { drawFilters, pooler } from "../../shared/analysis/features/pattern/filters.ts";
import { directionsOf } from "../../shared/analysis/features/pattern/neighbours.ts";
import { multiply, neighbourFinder, WIDTH } from "../../shared/analysis/features/pattern/products.ts";
import { eigenpairs } from "../../shared/math/eigen.ts";
import { dot, fromRows, rowOf, squaredDistance } from "../../shared/math/matrix.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { range } from "../support/fleets.ts";

const noise = (rows, columns, random) => range(rows).map(() => range(columns).map(() => gaussian(random)));
const largestError = (found, expected) => Math.max(...expected.map((value, i) => Math.abs(value - found[i])));

it.each([1, 7, 9, 16, 65, 288, 1100])("pools a series of %d values as the plain convolution does", (length) => {
  const random = seededRandom(length);
  // Values of 1 and -1 with a mean of 0 lose nothing in 16 bits, and their responses are whole numbers.
  const signs = range(length >> 1).map(() => (random() < 0.5 ? 1 : -1));
  const series = Float64Array.from([...signs, ...(length % 2 ? [0] : []), ...signs.map((sign) => -sign)]);
  const drawn = drawFilters({ length, series: [series] }, random);
  const filters = { ...drawn, biases: drawn.biases.map((bias) => bias - 0.5) };
  const expected = [...filters.biases].map((bias, filter) => {
    const [dilation, a, b, c, margin] = filters.layouts.subarray(5 * filter);
    const taps = range(9).map((tap) => (tap - 4) * dilation);
    const weights = taps.map((tap) => (tap === a || tap === b || tap === c ? 2 : -1));
    const response = (t) => taps.reduce((total, tap, i) => total + weights[i] * (series[t + tap] ?? 0), 0);
    return range(length).filter((t) => t >= margin && t < length - margin && response(t) > bias).length;
  });
  expect(largestError(pooler(filters)(series), expected)).toBe(0);
});

it("multiplies as the plain sums do", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 40 }), (rows, inner) => {
      const random = seededRandom(rows);
      const [a, b] = [noise(rows, inner, random), noise(inner, WIDTH, random)];
      const transposed = (matrix) => matrix[0].map((_, i) => matrix.map((row) => row[i]));
      const columns = transposed(b);
      const expected = a.flatMap((row) => columns.map((column) => dot(row, column)));
      expect(largestError(multiply(fromRows(a), fromRows(b)).data, expected)).toBeLessThan(1e-4);
      expect(largestError(multiply(fromRows(transposed(a)), fromRows(b), true).data, expected)).toBeLessThan(1e-4);
    }),
  );
});

it("tells apart neighbours that are nearer than 16 bits can show", () => {
  // Point i lies at this angle from the first axis, so the nearest to that axis are the last, in falling order.
  const angles = range(500).map((i) => 0.2 + (499 - i) * 2e-5);
  const points = fromRows(angles.map((angle) => range(WIDTH).map((j) => [Math.cos(angle), Math.sin(angle)][j] ?? 0)));
  const axis = Float32Array.from(range(WIDTH), (j) => Number(j === 0));
  expect([...neighbourFinder(points, 10)(axis).rows]).toEqual(range(10).map((i) => 499 - i));
});

it("finds the neighbours that sorting all distances does", () => {
  fc.assert(
    fc.property(fc.integer({ min: 5, max: 100 }), fc.integer({ min: 1, max: 5 }), (count, wanted) => {
      const points = directionsOf(fromRows(noise(count, WIDTH, seededRandom(count))));
      const distances = range(count).map((row) => squaredDistance(rowOf(points, row), rowOf(points, wanted - 1)));
      const nearest = range(count)
        .sort((a, b) => distances[a] - distances[b])
        .slice(0, wanted);
      const found = neighbourFinder(points, wanted)(rowOf(points, wanted - 1));
      expect([...found.rows]).toEqual(nearest);
      expect(
        largestError(
          found.distances,
          nearest.map((row) => distances[row]),
        ),
      ).toBeLessThan(1e-5);
    }),
  );
});

it("decomposes a covariance matrix", () => {
  const covariance = [2, 1, 0, 1, 2, 0, 0, 0, 5];
  const pairs = eigenpairs(covariance, 3);
  expect(
    largestError(
      pairs.map(({ value }) => value),
      [5, 3, 1],
    ),
  ).toBeLessThan(1e-9);
  const expected = [
    [0, 0, 1],
    [Math.SQRT1_2, Math.SQRT1_2, 0],
    [Math.SQRT1_2, -Math.SQRT1_2, 0],
  ];
  expect(
    largestError(
      pairs.map(({ vector }, i) => Math.abs(dot(vector, expected[i]))),
      [1, 1, 1],
    ),
  ).toBeLessThan(1e-9);
});
