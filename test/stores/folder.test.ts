import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { Flusher } from "../../shared/stores/flusher.ts";
import { fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";
import { storeContract } from "./contract.ts";

storeContract("folder", () => localStores(workspace().store));

it("refuses a key that leads out of the folder", async () => {
  await expect(localStores(workspace().store).objects.put("a/../../b", new Uint8Array(1))).rejects.toThrow("leads out");
});

function replaceFlushing(fsync) {
  const spy = vi.spyOn(fs, "fsync").mockImplementation(fsync);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

it("creates a record only once the files that await it are flushed", async () => {
  const held = [];
  replaceFlushing((_, done) => held.push(done));
  const { objects, models } = localStores(workspace().store, undefined, new Flusher());
  await objects.put("tables/t/j/r/a", Buffer.from("rows"), { awaitsCommit: true });
  const creating = models.create("j", "runs/r", Buffer.from("record"));
  await setImmediate();
  expect([String(await objects.get("tables/t/j/r/a")), await models.get("j", "runs/r")]).toEqual(["rows", undefined]);
  for (const done of held) done(null);
  expect([await creating, String(await models.get("j", "runs/r"))]).toEqual([true, "record"]);
});

it.each(["tables/assignments", "tables/clusters", "tables/runs", "reports"])(
  "commits nothing if a file in %s cannot be flushed",
  async (folder) => {
    const space = workspace();
    const isStruck = (file) =>
      space
        .snapshot()
        .some(([path]) => path.includes(join(space.store, folder)) && fs.statSync(path).ino === fs.fstatSync(file).ino);
    replaceFlushing((file, done) => done(isStruck(file) ? new Error("EIO: i/o error") : null));
    const running = space.run(space.file("f.csv", fleetCsv({ to: 48 })));
    await expect(running).rejects.toThrow(/^Cannot write to the store .*EIO/);
    expect(fs.existsSync(space.store)).toBe(false);
  },
);
