import { describe, expect, it } from "vitest";
import { adjustedRandIndex, prepareSets, score } from "../../bench/labelled.ts";
import { separationOf } from "../../shared/analysis/clustering/separation.ts";
import { pairwiseDistances } from "../../shared/analysis/clustering/space.ts";
import { fromRows } from "../../shared/math/matrix.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { Rows } from "../../shared/math/rows.ts";
import { sum } from "../../shared/math/statistics.ts";
import { csv, range } from "../support/fleets.ts";
import { DATA, workspace } from "../support/workspace.ts";

/** Clusters generated series, one a row. `curveOf` gives one member of a group, as a function from 0 to 1. */
async function cluster({ sizes, length = 96, noise, curveOf }, settings = {}) {
  const [space, random] = [workspace(), seededRandom(1)];
  const rows = sizes.flatMap((size, group) =>
    range(size).map((i) => {
      const curve = curveOf(group, random);
      return `${group}-${i},${range(length).map((t) => (curve(t / length) + noise * gaussian(random)).toFixed(3))}`;
    }),
  );
  const file = space.file("in.csv", csv(rows, `id,${range(length).map((t) => `t${t}`)}`));
  const result = await space.run(file, settings);
  const found = await space.query("SELECT split_part(series_id, '-', 1) AS truth, cluster FROM assignments");
  const index = adjustedRandIndex(...["truth", "cluster"].map((column) => found.map((row) => row[column])));
  return { ...result, index, space };
}

const peaksAt = (hours, width) => (group) => (t) => Math.exp(-(((24 * t - hours[group]) / width) ** 2) / 2);
const WAVES = [(x) => Math.sin(2 * Math.PI * x), (x) => (x < 0.5 ? 1 : -1), (x) => 2 * x - 1];
const waves = (cycles) => (group, random) => {
  const phase = random();
  return (t) => WAVES[group]((cycles * t + phase) % 1);
};

it("scores two labellings as scikit-learn does", () => {
  expect(adjustedRandIndex([0, 0, 1, 2], [0, 0, 1, 1])).toBeCloseTo(4 / 7, 9);
  expect(adjustedRandIndex([0, 0, 1, 1], [0, 1, 0, 1])).toBeCloseTo(-0.5, 9);
});

describe("with no settings", () => {
  it.each([
    [
      "broad peaks by their hour",
      { sizes: [50, 50, 50, 50], length: 288, noise: 0.15, curveOf: peaksAt([3, 9, 15, 21], 3) },
    ],
    [
      "narrow peaks in heavy noise",
      { sizes: [50, 50, 50, 50], length: 288, noise: 0.4, curveOf: peaksAt([6, 10, 14, 18], 0.7) },
    ],
    ["waveforms at random phases", { sizes: [50, 50, 50], length: 288, noise: 0.2, curveOf: waves(4) }],
    [
      "small groups from one that holds nine in ten",
      { sizes: [360, 25, 15], noise: 0.1, curveOf: peaksAt([12, 5, 19], 2.5) },
    ],
    ["three series of ten points", { sizes: [2, 1], length: 10, noise: 0.05, curveOf: peaksAt([6, 18], 3) }],
    ["series of 100,000 points", { sizes: [3, 3], length: 100_000, noise: 0.1, curveOf: waves(5000) }],
  ])("tells apart %s", async (_name, fleet) => {
    const { index, k, warnings, chosen } = await cluster(fleet);
    expect(index).toBeGreaterThanOrEqual(0.95);
    expect({ k, warnings, features: chosen.features }).toEqual({
      k: fleet.sizes.length,
      warnings: [],
      features: "pattern",
    });
  });

  it.each([2, 3, 4, 5, 6, 7, 8, 9, 10])("chooses k = %d, by the rule that k_scores shows", async (groups) => {
    const hours = range(groups).map((group) => (24 * (group + 0.5)) / groups);
    const { k, index, space } = await cluster({
      sizes: hours.map(() => 20),
      noise: 0.1,
      curveOf: peaksAt(hours, 6 / groups),
    });
    expect({ k, index }).toEqual({ k: groups, index: 1 });
    expect(
      await space.query("SELECT k, chosen FROM k_scores ORDER BY silhouette / (1 + (3.5 / separation)^4) DESC LIMIT 1"),
    ).toEqual([{ k, chosen: true }]);
  });
});

it.each([
  ["noise", "pattern", () => () => 0],
  ["noise", "shape", () => () => 0],
  ["one curve", "pattern", peaksAt([12], 3)],
])(
  "takes %s for one kind under %s, and says that two clusters of it are no clear groups",
  async (_name, features, curveOf) => {
    const fleet = { sizes: [300], noise: 0.2, curveOf };
    expect(await cluster(fleet, { features })).toMatchObject({ k: 1, warnings: [] });
    expect((await cluster(fleet, { features, k: "2..4" })).warnings.join()).toContain("The data has no clear groups");
  },
);

it("says that a peak which may be at any hour has no clear groups", async () => {
  const curveOf = (_, random) => peaksAt([12 + 2 * gaussian(random)], 3)(0);
  const { warnings } = await cluster({ sizes: [300], noise: 0.2, curveOf }, { features: "shape" });
  expect(warnings.join()).toContain("The data has no clear groups");
});

it("gives a large sample's chosen k the fit that it gets when asked for", async () => {
  const fleet = { sizes: [600, 600, 600], length: 12, noise: 1, curveOf: peaksAt([4, 12, 20], 2) };
  const swept = await cluster(fleet, { features: "raw", k: "2..5" });
  const { sizes, inertia } = await cluster(fleet, { features: "raw", k: swept.k });
  expect(swept).toMatchObject({ sizes, inertia });
});

it.each(["z", "none"])(
  "finds patterns in any unit, among flat series and copies, with --normalize %s",
  async (normalize) => {
    for (const unit of [1e-2, 1e9, 1e100]) {
      const curves = [() => 1, (t) => 1 + Math.sin(20 * t), (t) => 1 + t];
      const fleet = { sizes: [40, 30, 2], length: 24, noise: 0, curveOf: (group) => (t) => unit * curves[group](t) };
      const { sizes, inertia } = await cluster(fleet, { layout: "rows", features: "pattern", normalize });
      expect({ sizes, inertia }).toEqual({ sizes: fleet.sizes, inertia: expect.closeTo(0, 6) });
    }
  },
);

it("measures the gaps between clusters in standard deviations", () => {
  const clusterAt = (centre) => range(200).map((i) => [centre + (i % 2 ? 1 : -1)]);
  const points = fromRows([0, 6, 26].flatMap(clusterAt));
  const labels = Int32Array.from(range(600), (i) => i / 200);
  // 400 points make a pair, so the gaps of 6 and 20 are discounted by 1 + 2 / 20.
  expect(separationOf(new Rows(pairwiseDistances(points), 3), new Float64Array(600).fill(1), labels, 3)).toEqual({
    narrowest: expect.closeTo(6 / 1.1, 1),
    widest: expect.closeTo(20 / 1.1, 1),
  });
});

it.skipIf(!DATA)("keeps a mean adjusted Rand index of 0.35 on the UCR sets", { timeout: 300_000 }, async () => {
  const indices = [];
  for (const set of prepareSets(DATA, workspace().folder)) indices.push((await score(set, { k: set.k })).index);
  expect(indices).toHaveLength(41);
  expect(sum(indices) / indices.length).toBeGreaterThan(0.35);
});
