import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { runLocally } from "../../cli/local/runner.ts";
import { longCsv, peakedFleet } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

it("deletes old runs whole, and keeps the newest model however old it is", async () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet({ each: 4 })));
  const ids = [];
  for (const task of ["run", "run", "predict", "predict"])
    ids.push((await runLocally(task, file, { store: space.store })).runId);
  const prune = (...flags) =>
    JSON.parse(space.cli(["prune", "--json", ...flags]).stdout).pruned.map(({ runId }) => runId);

  expect(prune("--older-than", "1d")).toEqual([]);
  expect(prune("--keep", "2", "--dry-run")).toEqual([ids[0]]);
  expect(prune("--keep", "1")).toEqual([ids[2], ids[0]]);
  expect(await space.query("SELECT run_id FROM runs ORDER BY 1")).toEqual([{ run_id: ids[1] }, { run_id: ids[3] }]);
  expect(
    readdirSync(space.store, { recursive: true }).filter((path) => path.includes(ids[0]) || path.includes(ids[2])),
  ).toEqual([]);
  expect(await runLocally("predict", file, { store: space.store })).toMatchObject({ series: 12 });
});

it("deletes nothing unless it is told what to keep", async () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet({ each: 4 })));
  for (const _ of [1, 2, 3]) await space.run(file);
  const before = space.snapshot();
  expect(space.cli(["prune"])).toMatchObject({ status: 2, stderr: expect.stringContaining("--keep") });
  expect(space.snapshot()).toEqual(before);
});
