import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, longCsv, peakedFleet, range, rowsCsv } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const LENGTH = 96;

/** Square waves, sawtooths, random walks and noise, and ordinary series with a burst. */
function oddities(ordinary) {
  const random = seededRandom(7);
  const kinds = [
    (n) => range(LENGTH).map((i) => Number(i % (8 + n) < 4)),
    (n) => range(LENGTH).map((i) => i % (12 + n)),
    (_, level = 0) => range(LENGTH).map(() => (level += gaussian(random))),
    () => range(LENGTH).map(() => gaussian(random)),
    (n) => ordinary.map((value, i) => value + 2 * Number(Math.abs(i - 40 - 2 * n) < 3)),
  ];
  return Object.fromEntries(range(20).map((n) => [`odd-${n}`, kinds[n % kinds.length](n)]));
}

async function flagged(fleet, settings) {
  const space = workspace();
  const { outliers } = await space.run(space.file("f.csv", rowsCsv(fleet)), settings);
  const rows = await space.query("SELECT series_id, outlier_score FROM assignments WHERE is_outlier");
  expect(rows).toHaveLength(outliers);
  expect(rows.filter((row) => row.outlier_score <= 4)).toEqual([]);
  return rows.map((row) => row.series_id);
}

describe("outliers", () => {
  const fleet = peakedFleet({ groups: 4, each: 495, length: LENGTH });

  it.each([{}, { k: 4 }, { k: 12 }, { features: "shape" }, { features: "raw", k: 4 }, { method: "hierarchical" }])(
    "are 18 or more of 20 planted among 2,000, and under 1%% of the rest, with %j",
    async (settings) => {
      const ids = await flagged({ ...fleet, ...oddities(fleet["g0-0"]) }, settings);
      const planted = ids.filter((id) => id.startsWith("odd")).length;
      expect(planted).toBeGreaterThanOrEqual(18);
      expect(ids.length - planted).toBeLessThan(19);
    },
  );

  it("include one spike and a slow drift, among series that differ in noise", async () => {
    const random = seededRandom(5);
    const wave = (noise, extra = () => 0) =>
      range(LENGTH).map((i) => Math.sin(i / 15) + noise * gaussian(random) + extra(i));
    const usual = Object.fromEntries(range(200).map((n) => [`s${n}`, wave(0.05 + n / 800)]));
    const odd = { drift: wave(0.05, (i) => 0.5 * Math.sin(i / 7)), spike: wave(0.05, (i) => 4 * Number(i === 60)) };
    expect((await flagged({ ...usual, ...odd }, { k: 1, features: "shape" })).sort()).toEqual(["drift", "spike"]);
  });

  it("include an oddball that has a cluster to itself", async () => {
    const space = workspace();
    const file = space.file("f.csv", longCsv({ ...peakedFleet(), odd: range(24).map((i) => i % 2) }));
    expect((await space.run(file, { k: 4, features: "shape" })).sizes).toEqual([20, 20, 20, 1]);
    const top = await space.query("SELECT series_id, distance FROM assignments WHERE outlier_score > 8");
    expect(top).toEqual([{ series_id: "odd", distance: 0 }]);
  });

  it("are judged by their own cluster's spread", async () => {
    const random = seededRandom(3);
    const record = (id, centre, spread) => `${id},${range(3).map(() => centre + spread * gaussian(random))}`;
    const rows = range(300).flatMap((i) => [record(`tight-${i}`, 0, 1), record(`loose-${i}`, 200, 10)]);
    const space = workspace();
    const file = space.file("f.csv", csv([...rows, "by-tight,20,0,0", "by-loose,220,200,200"], "id,x,y,z"));
    await space.run(file, { layout: "table", id: ["id"], normalize: "none", k: 2 });
    expect(
      await space.query("SELECT series_id, is_outlier FROM assignments WHERE series_id LIKE 'by%' ORDER BY 1"),
    ).toEqual([
      { series_id: "by-loose", is_outlier: false },
      { series_id: "by-tight", is_outlier: true },
    ]);
  });

  it("are none among exact copies, and then the one that differs", async () => {
    const copies = Object.fromEntries(range(30).map((n) => [`copy-${n}`, range(24)]));
    expect(await flagged(copies, { k: 1 })).toEqual([]);
    expect(await flagged({ ...copies, odd: range(24).toReversed() }, { k: 1 })).toEqual(["odd"]);
  });
});

it("places records on their principal components, and says how much these explain", async () => {
  // The variances along the three axes are as 25 : 4 : 1.
  const rows = ["a,3,4,0", "b,-3,-4,0", "c,0,0,2", "d,0,0,-2", "e,0.8,-0.6,0", "f,-0.8,0.6,0"];
  const space = workspace();
  await space.run(space.file("f.csv", csv(rows, "id,x,y,z")), { layout: "table", id: ["id"], normalize: "none", k: 1 });
  const places = await space.query(
    "SELECT round(abs(pc1), 2) AS x, round(abs(pc2), 2) AS y FROM assignments ORDER BY series_id",
  );
  expect(places.map(({ x, y }) => `${x} ${y}`)).toEqual(["5 0", "5 0", "0 2", "0 2", "0 0", "0 0"]);
  expect((await space.query("FROM runs"))[0].explained_variance).toBeCloseTo(29 / 30, 4);
});
