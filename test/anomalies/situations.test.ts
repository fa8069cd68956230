import { expect, it } from "vitest";
import { judge, routineCsv, routineFleet } from "../../bench/routines.ts";
import { faultsOf, SITUATIONS, situationCsv } from "../../bench/situations.ts";
import { workspace } from "../support/workspace.ts";

async function listed(content) {
  const space = workspace();
  await space.run(space.file("f.csv", content), { k: 1, features: "shape" });
  return space.query("SELECT series_id AS seriesId, kind, epoch_ms(start_time) AS start, incident FROM anomalies");
}

it.each(Object.keys(SITUATIONS))("finds %s, and little else", async (name) => {
  for (const seed of [1, 2, 3])
    expect(faultsOf(SITUATIONS[name], await listed(situationCsv(SITUATIONS[name], seed)))).toEqual([]);
});

it.each([
  [["office hours", "growth", "a wandering job"]],
  [["office hours", "an earlier storm", "lost points"]],
  [["a weekly backup", "zeros at night", "counts"]],
  [["office hours", "a ceiling", "heavy tails"]],
  [["a change of clocks", "noisy nights", "a job on working days"]],
])("finds eight planted incidents in a fleet with %j", async (routines) => {
  const fleet = routineFleet(routines, 5);
  expect(judge(fleet, await listed(routineCsv(fleet)))).toEqual({ missed: [], falseAlarms: [] });
});
