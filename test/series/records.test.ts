import { expect, it } from "vitest";
import { csv, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const SHOP = csv(["tea,1,x", "tea,3,y", "wine,100,z", "tea,,w", "wine,104,v", ",2,u"], "kind,price,note");

it.each(["z", "none"])("shows centroids in the columns' own units, with --normalize %s", async (normalize) => {
  const space = workspace();
  const result = await space.run(space.file("shop.csv", SHOP), {
    layout: "table",
    value: ["kind", "PRICE"],
    normalize,
    k: 2,
  });
  expect(result).toMatchObject({ series: 4, points: 4, rejected: 2 });
  const dear = await space.query(
    "SELECT feature, value FROM centroids JOIN assignments USING (cluster) WHERE series_id = 'shop:4' ORDER BY position",
  );
  expect(dear.map(({ feature, value }) => [feature, Math.abs(Number(value.toFixed(3)))])).toEqual([
    ["kind=tea", 0],
    ["kind=wine", 1],
    ["kind=(other)", 0],
    ["price", 102],
  ]);
  expect((await space.query("SELECT line, reason FROM rejects ORDER BY 1")).map(Object.values)).toEqual([
    [5, '"price" is missing'],
    [7, '"kind" is missing'],
  ]);
  expect(await space.query("SELECT attributes FROM assignments WHERE series_id = 'shop:2'")).toEqual([
    { attributes: { kind: "tea", price: "1", note: "x" } },
  ]);
});

it("scales each column by its deviation over all records, whatever the shards", async () => {
  const space = workspace();
  const file = space.file(
    "t.csv",
    csv(
      range(300).map((i) => `${i},${1000 * (i % 7)}`),
      "a,b",
    ),
  );
  // Each z-scored column has a sum of squares of n - 1.
  expect((await space.run(file, { k: 1, shardPoints: 2000 })).inertia).toBeCloseTo(2 * 299, 2);
});

it("caps the levels of a text column", async () => {
  const space = workspace();
  await space.run(
    space.file(
      "t.csv",
      csv(
        range(300).map((i) => `v${i},${i}`),
        "a,b",
      ),
    ),
    { layout: "table", value: ["a"], k: 1 },
  );
  expect(await space.query("SELECT count(*) AS n, max(value) AS other FROM centroids")).toEqual([
    { n: 101, other: expect.closeTo(2 / 3, 4) },
  ]);
});

it("predicts records with an unseen value, and sets aside text in a column of numbers", async () => {
  const space = workspace();
  await space.run(space.file("shop.csv", SHOP), { layout: "table", value: ["kind", "price"], normalize: "none", k: 2 });
  const result = await space.predict(space.file("new.csv", csv(["3,milk", "102,wine", "dear,tea"], "Price,kind")));
  expect(result).toMatchObject({ series: 2, rejected: 1 });
  // Milk differs from the cheap centroid by 1 in each of tea, (other) and price.
  expect(await space.query("SELECT series_id, distance FROM latest_assignments ORDER BY 1")).toEqual([
    { series_id: "new:2", distance: expect.closeTo(Math.sqrt(3), 3) },
    { series_id: "new:3", distance: expect.closeTo(0, 3) },
  ]);
});

it.each(["table", "rows"])(
  "keeps a small, distant group that a sample would miss, in the layout %s",
  async (layout) => {
    const space = workspace();
    const rows = range(6000).map((i) => `r${i},${i < 4 ? 400 : 10 * (i % 2) + (i % 7) / 7},${i % 3}`);
    const settings = { layout, id: ["id"], normalize: "none", features: "raw", k: 3, sampleSize: 100 };
    expect((await space.run(space.file("t.csv", csv(rows, "id,t0,t1")), settings)).sizes).toEqual([2998, 2998, 4]);
  },
);

it("refuses an id that repeats, and settings that are for series", async () => {
  const space = workspace();
  const file = space.file("shop.csv", SHOP);
  await expect(space.run(file, { layout: "table", id: ["kind"] })).rejects.toThrow('Several records have the id "tea"');
  await expect(space.run(file, { layout: "table", features: "dft" })).rejects.toThrow("--features is for series");
});
