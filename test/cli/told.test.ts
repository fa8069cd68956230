import { closeSync, existsSync, openSync } from "node:fs";
import { expect, it } from "vitest";
import { runLocally } from "../../cli/local/runner.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";

const FAULTY = fleetCsv({
  hosts: 6,
  to: 7 * 24,
  edit: (host, hour) => (host === 2 && during(hour, 160, 8) ? 500 : undefined),
});

it.runIf(existsSync("/dev/full"))("tells an incident whose first telling was lost, and then no more", async () => {
  const space = workspace();
  const file = space.file("fleet.csv", FAULTY);
  const full = openSync("/dev/full", "w");
  expect(space.cli(["run", file, "--history", "7d"], { stdio: ["ignore", full, "pipe"] }).status).toBe(1);
  closeSync(full);
  expect(await space.query("SELECT count(*) AS runs FROM runs")).toEqual([{ runs: 1 }]);
  expect(await space.run(file, { history: "7d" })).toMatchObject({ newIncidents: 1 });
  expect(await space.run(file, { history: "7d" })).toMatchObject({ newIncidents: 0, warnings: [] });
});

it("points to an untold incident that the next run's input does not have", async () => {
  const space = workspace();
  const lose = () => Promise.reject(new Error("lost"));
  await expect(
    runLocally("run", space.file("1.csv", FAULTY), { store: space.store, workers: 1 }, lose),
  ).rejects.toThrow("lost");
  const later = space.file("2.csv", fleetCsv({ hosts: 6, from: 7 * 24, to: 10 * 24 }));
  expect((await space.run(later)).warnings).toContainEqual(expect.stringContaining("could tell of 1 new incident"));
  expect((await space.run(later)).warnings.join()).not.toContain("could tell");
});
