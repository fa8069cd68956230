import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runLocally } from "../../cli/local/runner.ts";
import { longCsv, peakedFleet, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

async function stored(folder) {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet({ each: 4 })));
  const { runId } = await space.run(file, { k: 2 });
  const place = join(space.store, folder, folder.startsWith("tables") ? runId : "");
  const path = join(place, readdirSync(place)[0]);
  return { space, file, path, bytes: readFileSync(path) };
}

const USES = [
  ["a table", "tables/assignments/default", ({ space }) => space.query("FROM assignments")],
  ["a run's record", "jobs/default/runs", ({ space }) => space.query("FROM assignments")],
  ["a model", "jobs/default/models", ({ space, file }) => runLocally("predict", file, { store: space.store })],
];

it.each(USES)("names %s that is changed or cut short", async (_, folder, use) => {
  const setting = await stored(folder);
  const { path, bytes } = setting;
  for (const at of range(25).map((i) => Math.floor((i * (bytes.length - 1)) / 24))) {
    for (const content of [bytes.with(at, bytes[at] ^ 4), bytes.subarray(0, at)]) {
      writeFileSync(path, content);
      await expect(use(setting)).rejects.toMatchObject({
        name: "StoreError",
        message: expect.stringContaining("is damaged"),
      });
    }
  }
});

it.each(USES)("refuses %s from a newer format", async (_, folder, use) => {
  const setting = await stored(folder);
  const { path, bytes } = setting;
  if (path.endsWith(".parquet")) bytes.write("format=7", bytes.lastIndexOf("format="));
  else bytes.writeUInt32LE(7, 4);
  writeFileSync(path, bytes);
  await expect(use(setting)).rejects.toThrow("needs format version 7");
});

it("names a table file that is gone, and still answers from the others", async () => {
  const { space, path } = await stored("tables/assignments/default");
  rmSync(path);
  await expect(space.query("FROM assignments")).rejects.toThrow(`${path} is damaged: it is missing`);
  expect(await space.query("FROM clusters")).toHaveLength(2);
});
