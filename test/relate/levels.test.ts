import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { sum } from "../../shared/math/statistics.ts";
import { levelsOf } from "../../shared/tasks/levels/statistics/levels.ts";
import { longCsv, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { levels, noise } from "./support.ts";

const LOAD = [1, 3, 50, 2, 90, 2, 48, 52, 2, 2];
const track = (values, times = range(values.length)) => ({
  times: Float64Array.from(times),
  values: Float64Array.from(values),
});

it.each([1, 1e-7, 1e9])("orders the levels, with their ranges and shares, at a scale of %d", async (scale) => {
  const { rows, result } = await levels({ a: LOAD.map((value) => value * scale) });
  const unscaled = (value) => Number((value / scale).toPrecision(9));
  expect(
    rows.map(({ level, center, low, high, share }) => [level, ...[center, low, high].map(unscaled), share]),
  ).toEqual([
    [0, 2, 1, 26, 0.6],
    [1, 50, 26, 70, 0.3],
    [2, 90, 70, 90, 0.1],
  ]);
  expect(result).toMatchObject({ series: 1, points: 10, k: 3, warnings: [] });
});

it("gives a series no more levels than it has different values", async () => {
  const { rows, result } = await levels({ flat: [0.1, 0.1, 0.1], lone: [7], switch: [0, 1, 1, 1] });
  expect(rows.map(({ series_id, center, share }) => [series_id, center, share])).toEqual([
    ["flat", 0.1, 1],
    ["lone", 7, 1],
    ["switch", 0, 0.25],
    ["switch", 1, 0.75],
  ]);
  expect(result.warnings).toEqual(["3 series have fewer than 3 different values, and so fewer levels."]);
});

it("shares out time, not readings, and leaves a hole out", () => {
  const shareOfLow = (values, times) => levelsOf(track(values, times), 2)[0].share;
  expect(shareOfLow([0, 0, 0, 9, 9, 9, 9, 9], [0, 10, 20, 30, 31, 32, 33, 34])).toBe(30 / 35);
  expect(shareOfLow([0, 0, 9, 9], [0, 1, 1000, 1001])).toBe(0.5);
});

it.each([5000, 150_000])("keeps a rare peak apart among %d values", (length) => {
  const values = noise(length, 1).map((value, i) => (i === 77 ? 5000 : value + 20 * (i % 2)));
  expect(levelsOf(track(values), 3).map(({ center }) => Math.abs(Math.round(center)))).toEqual([0, 20, 5000]);
});

it("finds the division that trying every one finds", () => {
  const scatter = (values) => sum(values.map((value) => (value - sum(values) / values.length) ** 2));
  const least = (sorted, k) =>
    k === 1
      ? scatter(sorted)
      : Math.min(...sorted.map((_, i) => scatter(sorted.slice(0, i + 1)) + least(sorted.slice(i + 1), k - 1)), 1e9);
  const check = (values, k) => {
    const centers = levelsOf(track(values), k).map(({ center }) => center);
    const cost = sum(values.map((value) => Math.min(...centers.map((center) => (value - center) ** 2))));
    const sorted = values.toSorted((a, b) => a - b);
    expect(cost).toBeCloseTo(Math.min(...range(k).map((fewer) => least(sorted, k - fewer))), 6);
  };
  const lists = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 14 });
  fc.assert(fc.property(lists, fc.integer({ min: 1, max: 4 }), check), { seed: 1 });
});

it("gives the same whatever the shards", async () => {
  const series = Object.fromEntries(range(30).map((i) => [`s${i}`, noise(200, i)]));
  const [one, many] = [await levels(series), await levels(series, { shardPoints: 150 })];
  expect(many.rows).toEqual(one.rows);
  expect(many.result.busiest).toEqual(one.result.busiest);
});

it("takes --k from the command line, refuses a range, and keeps ids as text in the report", () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv({ "<i>": LOAD }));
  const { stdout } = space.cli(["levels", file, "--k", "2"]);
  expect(stdout).toMatch(/<i> +2 +60% +60 +40%/);
  expect(readFileSync(/Report +(.+)/.exec(stdout)[1], "utf8")).toContain("<h3>&lt;i&gt;</h3>");
  expect(space.cli(["levels", file, "--k", "2..4"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("give one whole number from 1 to 50"),
  });
});
