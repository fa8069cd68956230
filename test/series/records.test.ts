import { expect, it } from "vitest";
import { recordEncoder } from "../../shared/series/records.ts";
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

it("encodes an unseen value as other", () => {
  const out = new Float64Array(4);
  recordEncoder([
    { name: "kind", levels: ["tea", "wine"] },
    { name: "price", centre: 1, scale: 2 },
  ])({ kind: "milk", Price: "7" }, out);
  expect([...out]).toEqual([0, 0, 1, 3]);
});

it("refuses an id that repeats, and settings that are for series", async () => {
  const space = workspace();
  const file = space.file("shop.csv", SHOP);
  await expect(space.run(file, { layout: "table", id: ["kind"] })).rejects.toThrow('Several records have the id "tea"');
  await expect(space.run(file, { layout: "table", features: "dft" })).rejects.toThrow("--features is for series");
});
