import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import {
  distributionOf,
  histogram,
  mergeDistributions,
  percentile,
} from "../../shared/tasks/windows/statistics/distribution.ts";
import { meanAndVariance } from "../../shared/tasks/windows/statistics/exact.ts";
import { trendOf as judge } from "../../shared/tasks/windows/statistics/trend.ts";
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

  const rulesOf = (every) => ({ trend: 4, every, zone: Zone.named("UTC") });
  const timed = (all, every) => all.map((distribution, i) => ({ start: i * every, distribution }));
  const trendOf = (distribution, earlier) => judge({ start: 9, distribution }, timed(earlier, 1), [], rulesOf(1));

  /** The verdict on each of a series' windows. By default they are too short to span a day. */
  function judged(all, every = 1000) {
    const past = [];
    return timed(all, every).map((window, i, windows) => {
      const verdict = judge(window, windows.slice(Math.max(0, i - 4), i), past, rulesOf(every));
      past.push({ start: window.start, samples: all[i].count, p50: percentile(all[i], 50), score: verdict?.score });
      return verdict;
    });
  }

  describe.each([
    ["a rise from 7:00 to 9:00", (hour) => 1 + Math.max(0, Math.min(1, (hour - 7) / 2, (20 - hour) / 2))],
    ["a batch from 2:00 to 3:00", (hour) => (hour >= 2 && hour < 3 ? 3 : 1)],
    ["a wave", (hour) => 2 + Math.sin((hour * Math.PI) / 12)],
  ])("with %s every day", (_, levelAt) => {
    it.each([
      [5, 300],
      [5, 1],
      [60, 300],
    ])("is strong from the third day only at a fault, in windows of %i minutes and %i events", (minutes, count) => {
      const [random, daily] = [seededRandom(minutes, "daily"), 1440 / minutes];
      const fault = 5 * daily + daily / 3;
      const eventAt = (i) => levelAt(((i % daily) * 24) / daily) * (i >= fault ? 10 : 1) * (100 + 3 * gaussian(random));
      const all = range(fault + 1).map((i) => of(range(count).map(() => eventAt(i))));
      const verdicts = judged(all, minutes * 60_000).slice(2 * daily);
      expect(verdicts.flatMap(({ score }, i) => (Math.abs(score) >= 5 ? 2 * daily + i : []))).toEqual([fault]);
      expect(verdicts.slice(0, -1).filter(({ direction }) => direction !== "steady").length).toBeLessThan(0.01 * fault);
    });
  });

  it.each([1, 2, 5, 10])("is strong at a step and at the step back, with %i events a window", (count) => {
    const window = windowsOf("normal");
    const verdicts = judged(range(90).map((i) => window(count, i >= 50 && i < 70 ? 100 : 1)));
    expect(verdicts.flatMap((one, i) => (Math.abs(one?.score) >= 5 ? [[i, one.direction]] : []))).toEqual([
      [50, "up"],
      [70, "down"],
    ]);
  });

  it("is strong at a step in a slow wave, whose windows all differ", () => {
    const wave = (i) => of(range(60).map((j) => 100 + 10 * Math.sin((i + j / 60) / 4) + (i === 40 ? 900 : 0)));
    expect(judged(range(41).map(wave))[40].score).toBeGreaterThan(5);
  });

  it.each(Object.keys(SHAPES))("flags a rise by three tenths in 1,000 %s events at once, and a fall", (name) => {
    const window = windowsOf(name);
    for (const _ of range(20)) {
      const earlier = range(4).map(() => window(1000));
      expect([1.3, 0.7].map((factor) => trendOf(window(1000, factor), earlier).direction)).toEqual(["up", "down"]);
    }
  });

  it.each(Object.keys(SHAPES).flatMap((name) => [1, 3, 30, 300].map((count) => [name, count])))(
    "flags under one in 100 of steady %s windows of %i events",
    (name, count) => {
      const window = windowsOf(name);
      const directions = judged(range(2048).map(() => window(count)))
        .slice(48)
        .map(({ direction }) => direction);
      expect(directions.filter((direction) => direction !== "steady").length).toBeLessThan(20);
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

  it("has no direction where a few events, however extreme, could not have given one", () => {
    const busy = range(20).map(() => of(range(100)));
    expect(judged([...busy, of([1e9, 2e9])])[20]).toMatchObject({ direction: null, couldBeStrong: false });
    expect(judged(range(9).map(() => of([5]))).map((one) => one?.direction)).toEqual([
      undefined,
      ...range(7).map(() => null),
      "steady",
    ]);
  });

  it("scores like the Mann-Whitney test", () => {
    // U = 22 of 25 pairs, so z = (22 - 12.5) / sqrt(5 * 5 * 11 / 12).
    expect(trendOf(of([3.5, 4.5, 6, 7, 8]), [of([1, 2, 3, 4, 5])]).score).toBeCloseTo(1.9845, 2);
  });
});
