import { setTimeout as wait } from "node:timers/promises";
import { expect, it } from "vitest";
import { runOnce } from "../../shared/engine/execute.ts";
import { onceWithAside } from "../../shared/engine/stage.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { dataOf } from "../support/report.ts";
import { workspace } from "../support/workspace.ts";

const edit = (host, hour, value) => (host < 3 && during(hour, 300, 4) ? value + 90 : value);

it("lists and draws the same incidents on another thread", async () => {
  const found = [];
  for (const workers of [1, 2]) {
    const space = workspace();
    const { topIncidents, report } = await space.run(space.file("f.csv", fleetCsv({ edit })), {
      workers,
      shardPoints: 2000,
    });
    const { incidents } = dataOf(report).fleet;
    const anomalies = await space.query("SELECT * EXCLUDE (run_id) FROM anomalies ORDER BY ALL");
    found.push({ topIncidents, anomalies, incidents });
  }
  expect(found[0].topIncidents[0].seriesIds.toSorted()).toEqual(["host-00", "host-01", "host-02"]);
  expect(found[0].incidents[0].anomalies[0][8]).toHaveLength(3);
  expect(found[1]).toEqual(found[0]);
});

it("reports what goes wrong on that thread, and commits nothing", async () => {
  const space = workspace();
  space.file(".seriesflock/tables/incidents", "a file is in the folder's way");
  const running = space.run(space.file("f.csv", fleetCsv({ edit })), { workers: 2, shardPoints: 2000 });
  await expect(running).rejects.toMatchObject({
    name: "StoreError",
    message: expect.stringContaining("Cannot write to the store"),
  });
  expect(space.snapshot().filter(([path]) => path.includes("/runs/"))).toEqual([]);
});

it("waits for the aside of a step that fails, so that nothing is written after the clean-up", async () => {
  const events = [];
  const step = onceWithAside(
    "s",
    "",
    () => Promise.reject(new Error("died")),
    async () => events.push("done here"),
  );
  const startAside = () => wait(20).then(() => events.push("done elsewhere"));
  await expect(runOnce(step, {}, {}, { startAside })).rejects.toThrow("died");
  expect(events).toEqual(["done elsewhere"]);
});
