import { expect, it } from "vitest";
import { csv, HOUR, longRows, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const SHOP = csv(["1,red,10", "2,red,20", "3,white,", "100,white,5", "101,white,7", "102,white,9"], "price,colour,age");
const BY_PRICE = { layout: "table", value: ["price"], k: 2 };
const CHEAP = "cluster = (SELECT cluster FROM assignments WHERE series_id = 'shop:2')";

it.each([undefined, 40])("summarises numbers and labels, with shards of %s points", async (shardPoints) => {
  const space = workspace();
  await space.run(space.file("shop.csv", SHOP), { ...BY_PRICE, shardPoints });
  const rows = async (sql) => (await space.query(sql)).map(Object.values);
  expect(
    await rows(`SELECT attribute, count, mean, stddev, min, max FROM cluster_stats WHERE ${CHEAP} ORDER BY 1`),
  ).toEqual([
    ["age", 2, 15, expect.closeTo(Math.sqrt(50), 9), 10, 20],
    ["price", 3, 2, 1, 1, 3],
  ]);
  expect(
    await rows(
      `SELECT value, count, share, lift FROM cluster_labels WHERE ${CHEAP} AND attribute = 'colour' ORDER BY 1`,
    ),
  ).toEqual([
    ["red", 2, 2 / 3, 2],
    ["white", 1, 1 / 3, 0.5],
  ]);
});

it("summarises joined columns too", async () => {
  const space = workspace();
  const join = space.file("colours.csv", csv(["red,warm,18", "white,cold,8"], "colour,served,degrees"));
  await space.run(space.file("shop.csv", SHOP), { ...BY_PRICE, join, on: ["colour"] });
  expect(await space.query(`SELECT mean FROM cluster_stats WHERE ${CHEAP} AND attribute = 'degrees'`)).toEqual([
    { mean: expect.closeTo(44 / 3, 9) },
  ]);
  expect(await space.query("SELECT count, lift FROM cluster_labels WHERE value = 'warm'")).toEqual([
    { count: 2, lift: 2 },
  ]);
});

it("names as traits the other columns, not those that were clustered on", async () => {
  const space = workspace();
  const rows = range(80).map((i) => (i % 2 ? `1,red,${i % 5}` : `90,white,${50 + (i % 5)}`));
  const { clusters } = await space.run(space.file("t.csv", csv(rows, "price,colour,age")), BY_PRICE);
  expect(clusters.map(({ traits }) => traits).sort()).toEqual([
    "colour red (100%); mean age 2 (overall 27)",
    "colour white (100%); mean age 52 (overall 27)",
  ]);
});

it.each([
  [8, /^$/],
  [120, /^zone . \(75%\)$/],
])("takes a series' days as one piece of evidence, among %d series", async (count, traits) => {
  const space = workspace();
  // Three in four of each kind are in one zone.
  const rows = range(count).flatMap((i) => {
    const values = range(4 * 30).map((step) => (i % 2 ? step % 4 : -(step % 4)));
    return longRows({ [`s${i}`]: values }, { step: 6 * HOUR }).map((row) => `${row},${"ab"[(i + (i % 8 < 2)) % 2]}`);
  });
  const file = space.file("f.csv", csv(rows, "id,time,value,zone"));
  const { clusters } = await space.run(file, { id: ["id"], chunk: "1d", k: 2 });
  expect(clusters[0].traits).toMatch(traits);
});
