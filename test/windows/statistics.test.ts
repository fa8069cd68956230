import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import {
  distributionOf,
  histogram,
  mergeDistributions,
  percentile,
} from "../../shared/tasks/windows/statistics/distribution.ts";
import { meanAndVariance } from "../../shared/tasks/windows/statistics/exact.ts";
import { trendOf } from "../../shared/tasks/windows/statistics/trend.ts";
import { range } from "../support/fleets.ts";

const of = (values) => distributionOf(Float64Array.from(values));
const moments = ({ count, sum, squares }) => meanAndVariance(count, sum, squares);
const PERCENTS = [25, 50, 75, 90, 95, 99];

describe("a distribution", () => {
  const size = fc.oneof(
    fc.nat(20),
    fc.double({ min: 0.5, max: 3, noNaN: true }),
    fc.double({ min: 1e-100, max: 1e150, noNaN: true }),
  );
  const value = fc.tuple(size, fc.boolean()).map(([size, negative]) => (negative ? 0 - size : size));
  const parts = fc.array(fc.array(value, { minLength: 1, maxLength: 300, size: "max" }), {
    minLength: 1,
    maxLength: 5,
  });

  it("has percentiles within 1% of the order statistics, with negative values and zeros", () => {
    const holds = (some) => {
      const sorted = some.flat().sort((a, b) => a - b);
      const merged = mergeDistributions(some.map(of));
      for (const percent of PERCENTS) {
        const exact = sorted[Math.floor((percent * sorted.length) / 100)];
        expect(Math.abs(percentile(merged, percent) - exact)).toBeLessThanOrEqual(0.01 * Math.abs(exact));
      }
      expect(histogram(merged).counts.reduce((a, b) => a + b)).toBe(sorted.length);
    };
    fc.assert(fc.property(parts, holds), { seed: 1, numRuns: 100 });
  });

  it("is the same to the last bit however its values were divided", () => {
    const summary = (d) => [d.min, d.max, moments(d), histogram(d), PERCENTS.map((percent) => percentile(d, percent))];
    const holds = (some) => {
      expect(summary(mergeDistributions(some.toReversed().map(of)))).toEqual(summary(of(some.flat())));
    };
    fc.assert(fc.property(parts, holds), { seed: 2, numRuns: 100 });
  });

  it.each([0, 1e9, -1e15])("has an exact variance at an offset of %d", (offset) => {
    const merged = mergeDistributions([[4, 7], [13], [16]].map((part) => of(part.map((value) => offset + value))));
    expect(moments(merged)).toEqual({ mean: offset + 10, variance: 30 });
  });

  it("has no variance if it is flat", () => {
    expect(moments(of(Array(1000).fill(1e9 + 0.1)))).toEqual({ mean: 1e9 + 0.1, variance: 0 });
  });

  it("has an exact histogram of few values at any offset", () => {
    expect(histogram(of(range(241).map((i) => 1e9 + i)))).toEqual({
      edges: range(7).map((i) => 1e9 + 40 * i),
      counts: [40, 40, 40, 40, 40, 41],
    });
  });

  it("of many values, puts only those within 1% of an edge in the wrong bin", () => {
    const { edges, counts } = histogram(of(range(6001)));
    expect(edges).toEqual(range(7).map((i) => 1000 * i));
    let below = 0;
    for (const [bin, count] of counts.entries()) {
      below += count;
      expect(Math.abs(below - edges[bin + 1])).toBeLessThanOrEqual(0.01 * edges[bin + 1]);
    }
  });
});

describe("a trend", () => {
  const SHAPES = {
    normal: (random) => 100 + 15 * gaussian(random),
    "log-normal": (random) => Math.exp(0.5 * gaussian(random)),
    exponential: (random) => -Math.log(1 - random()),
    "whole-numbered": (random) => Math.round(10 + 2 * gaussian(random)),
  };
  const windowsOf = (name) => {
    const random = seededRandom(1, name);
    return (count, factor = 1) => of(range(count).map(() => factor * SHAPES[name](random)));
  };

  it.each(Object.keys(SHAPES))("flags a rise of 30%% in 1,000 %s events at once, and a fall", (name) => {
    const window = windowsOf(name);
    for (const _ of range(20)) {
      const earlier = range(4).map(() => window(1000));
      expect([1.3, 0.7].map((factor) => trendOf(window(1000, factor), earlier).direction)).toEqual(["up", "down"]);
    }
  });

  it.each(Object.keys(SHAPES).flatMap((name) => [3, 30, 300].map((count) => [name, count])))(
    "flags under 1%% of steady %s windows of %i events",
    (name, count) => {
      const window = windowsOf(name);
      const all = range(2004).map(() => window(count));
      const flagged = range(2000).filter((i) => trendOf(all[i + 4], all.slice(i, i + 4)).direction !== "steady");
      expect(flagged.length).toBeLessThan(20);
    },
  );

  it("is strong after a rise that began within the window before", () => {
    const window = windowsOf("log-normal");
    const earlier = [...range(3).map(() => window(400)), mergeDistributions([window(200), window(200, 1.3)])];
    expect(trendOf(window(400, 1.3), earlier).score).toBeGreaterThan(5);
  });

  it("is not made by a trifling step, wherever the buckets' edges lie", () => {
    const level = (step) => of(Array(300).fill(1000 + step));
    expect(range(50).filter((step) => trendOf(level(step + 1), [level(step)]).score !== 0)).toEqual([]);
    expect(trendOf(level(30), [level(0)]).direction).toBe("up");
  });

  it("is not made by two events, however extreme, nor by a constant", () => {
    const earlier = range(4).map(() => of(range(100)));
    expect(trendOf(of([1e9, 2e9]), earlier)).toMatchObject({ direction: "steady" });
    expect(trendOf(of([5, 5]), [of([5, 5, 5])])).toEqual({ baseline: 5, delta: 0, score: 0, direction: "steady" });
  });

  it("scores like the Mann-Whitney test", () => {
    // U = 22 of 25 pairs, so z = (22 - 12.5) / sqrt(5 * 5 * 11 / 12).
    expect(trendOf(of([3.5, 4.5, 6, 7, 8]), [of([1, 2, 3, 4, 5])]).score).toBeCloseTo(1.9845, 2);
  });
});
