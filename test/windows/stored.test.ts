import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { findHead } from "../../shared/tables/head.ts";
import { range } from "../support/fleets.ts";
import { stream } from "./support.ts";

// The store in format-1/ was written by the first release, from `EARLIER` with --shard-points 200. Never rewrite it.
const EARLIER = [
  ...range(300).map((i) => ["busy", 20 + i / 100, i - 50]),
  ...range(12).map((i) => [`h${i % 4}`, 2 * i, i / 10]),
];
const LATER = [
  ["busy", 21, 7],
  ["busy", 26, 8],
  ["h1", 19, 9],
  ["h2", 61, 10],
];

it("goes on from windows that the first release stored", async () => {
  const space = stream();
  cpSync("test/windows/format-1", space.store, { recursive: true });
  expect(await space.drop(EARLIER)).toMatchObject({ repeats: 1 });
  expect(await space.drop(LATER)).toMatchObject({ events: 4 });
  await space.drop([...EARLIER, ...LATER], { job: "batch" });
  // That release called a window steady even if it could not have been otherwise.
  const rowsOf = async (job) =>
    (await space.tables(job)).map((row) => ({ ...row, direction: row.direction ?? "steady" }));
  expect(await rowsOf("default")).toEqual(await rowsOf("batch"));
});

it.each([
  ["the head", ({ sequence }) => `jobs/default/heads/${String(sequence).padStart(12, "0")}`],
  ["a page", ({ state }) => state.pages[0].key],
  ["the list of files", ({ state }) => state.files],
  ["the overview", ({ state }) => state.overview],
])("refuses a drop, and changes nothing, if %s is damaged or too new", async (_, keyOf) => {
  const space = stream();
  await space.drop(EARLIER);
  const { objects, models } = localStores(space.store);
  const path = objects.address(keyOf(await findHead(models, "default")));
  const bytes = readFileSync(path);
  const faults = [
    [bytes.with(-20, bytes.at(-20) ^ 4), "is damaged"],
    [bytes.with(4, 7), "needs format version 7"],
  ];
  for (const [content, message] of faults) {
    writeFileSync(path, content);
    await expect(space.drop(LATER)).rejects.toMatchObject({
      name: "StoreError",
      message: expect.stringContaining(message),
    });
  }
  writeFileSync(path, bytes);
  await space.drop(LATER);
  expect([await space.total(), await space.strays()]).toEqual([316, []]);
});
