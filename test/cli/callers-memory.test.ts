import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { freeLargeArrays, noteCallersMemory } from "../../shared/core/memory.ts";
import { peakedFleet, rowsCsv } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const PROGRAM = `
  import { constants, PerformanceObserver } from "node:perf_hooks";
  import { setTimeout } from "node:timers/promises";
  import { run } from ${JSON.stringify(pathToFileURL(resolve("dist/cli/library.js")))};

  globalThis.held = new ArrayBuffer(200 * 2 ** 20);
  let forced = 0;
  new PerformanceObserver((list) => {
    for (const { detail } of list.getEntries()) if (detail.flags & (constants.NODE_PERFORMANCE_GC_FLAGS_FORCED | constants.NODE_PERFORMANCE_GC_FLAGS_ALL_AVAILABLE_GARBAGE)) forced++;
  }).observe({ entryTypes: ["gc"] });
  const { series } = await run("fleet.csv", { features: "raw", k: 2, detect: "none" });
  // The observer is called later.
  await setTimeout(100);
  console.log(JSON.stringify({ series, forced }));
`;

it("does not collect garbage at every step because its caller holds large arrays", () => {
  const { folder, file } = workspace();
  file("fleet.csv", rowsCsv(peakedFleet({ groups: 2, each: 3 })));
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "--eval", PROGRAM], {
    cwd: folder,
    encoding: "utf8",
  });
  const { series, forced } = JSON.parse(stdout);
  expect(series).toBe(6);
  expect(forced).toBe(0);
});

it("frees large arrays that are no longer used", async () => {
  noteCallersMemory();
  const dropped = new WeakRef(new ArrayBuffer(2 ** 30));
  await setImmediate();
  await freeLargeArrays();
  expect(dropped.deref()).toBeUndefined();
});
