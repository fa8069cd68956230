import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { inheritIds } from "../../shared/tasks/cluster/explain/lineage.ts";
import { csv, HOUR, longCsv, peakedFleet, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

/** Runs on a day's fleet that has `sizes[group]` series of each group, and gives each group's cluster. */
async function runDay(space, day, sizes, { first = 0, noise = 0.05, ...settings } = {}) {
  const all = peakedFleet({ groups: sizes.length, each: first + Math.max(...sizes), length: 48, seed: day, noise });
  const ids = sizes.flatMap((size, group) => range(size).map((i) => `g${group}-${first + i}`));
  const file = space.file(
    "f.csv",
    longCsv(Object.fromEntries(ids.map((id) => [id, all[id]])), { start: START + 24 * day * HOUR, step: HOUR / 2 }),
  );
  const result = await space.run(file, { k: sizes.filter(Boolean).length, seed: day, ...settings });
  const rows = await space.query("SELECT DISTINCT series_id[:2] AS name, cluster FROM latest_assignments ORDER BY 1");
  return { ...result, ids: rows.map(({ name, cluster }) => `${name}:${cluster}`).join(" ") };
}

describe.each([{}, { chunk: "1d" }, { method: "medoids", distance: "msm" }])("cluster ids, with %j,", (settings) => {
  it("start by size, survive a rerun, and are never used twice", async () => {
    const space = workspace();
    const first = await runDay(space, 0, [20, 40, 30, 0, 0], settings);
    expect(first).toMatchObject({ ids: "g0:2 g1:0 g2:1", newClusters: [], retiredClusters: [] });

    const grown = await runDay(space, 1, [40, 20, 30, 60, 0], { ...settings, first: 3 });
    expect(grown).toMatchObject({ ids: "g0:2 g1:0 g2:1 g3:3", newClusters: [3], retiredClusters: [] });

    const swapped = await runDay(space, 2, [40, 20, 30, 0, 60], settings);
    expect(swapped).toMatchObject({ ids: "g0:2 g1:0 g2:1 g4:4", newClusters: [4], retiredClusters: [3] });
    expect(readFileSync(swapped.report, "utf8")).toMatch(
      /New since the previous run:.*cluster 4.*Gone:<\/b> cluster 3/,
    );

    await runDay(space, 3, [40, 20, 30, 0, 0], settings);
    expect((await runDay(space, 4, [40, 20, 30, 25, 0], settings)).ids).toBe("g0:2 g1:0 g2:1 g3:5");
  });
});

describe("cluster ids", () => {
  it("survive more noise, another step and other features", async () => {
    const space = workspace();
    await runDay(space, 0, [20, 40, 30], { features: "shape" });
    expect((await runDay(space, 1, [40, 30, 20], { noise: 0.15, features: "raw" })).ids).toBe("g0:2 g1:0 g2:1");
    expect((await runDay(space, 2, [40, 30, 20], { step: "2h", features: "dwt" })).ids).toBe("g0:2 g1:0 g2:1");
  });

  it("survive in a table, also for a cluster too small to be sampled", async () => {
    const space = workspace();
    const rows = (low, high) => [...range(low).map((i) => i % 7), ...range(high).map((i) => 100 + (i % 7)), 5000];
    const idsOf = async (low, high) => {
      await space.run(space.file("f.csv", csv(rows(low, high), "x")), { layout: "table", k: 3 });
      return (await space.query("SELECT cluster FROM latest_centroids ORDER BY value")).map((row) => row.cluster);
    };
    expect(await idsOf(6000, 3000)).toEqual([0, 1, 2]);
    expect(await idsOf(3000, 6000)).toEqual([0, 1, 2]);
  });

  it("are new, with a warning, for another kind of data", async () => {
    const space = workspace();
    await runDay(space, 0, [20, 10]);
    const { ids, warnings } = await runDay(space, 1, [20, 10], { chunk: "1d" });
    expect([ids, warnings]).toEqual(["g0:2 g1:3", [expect.stringContaining("another kind of data")]]);
  });

  it("are new, with a warning, after a damaged model", async () => {
    const space = workspace();
    const { runId } = await runDay(space, 0, [20, 10]);
    writeFileSync(join(space.store, "jobs/default/models", runId), "cut short");
    const { ids, warnings } = await runDay(space, 1, [20, 10]);
    expect([ids, warnings]).toEqual(["g0:2 g1:3", [expect.stringContaining(`${runId} of job default is damaged`)]]);
    expect(await runDay(space, 2, [10, 20])).toMatchObject({ ids: "g0:2 g1:3", warnings: [] });
  });

  it("go by the best overlap of all, where taking the greatest first would not", async () => {
    const overlaps = [
      [0.55, 0.45],
      [0.5, 0],
    ];
    expect(await inheritIds([10, 10], { ids: [4, 7], nextId: 9 }, overlaps)).toEqual({ ids: [7, 4], nextId: 9 });
  });
});
