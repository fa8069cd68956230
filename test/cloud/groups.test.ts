import { expect, it } from "vitest";
import { csv, longRows, peakedFleet } from "../support/fleets.ts";
import { assignmentsSql, athena, deployed, dropped, localAssignments, stateOf } from "./support.ts";

const SETTINGS = { shardPoints: 2000, splitBytes: 80_000 };
const stack = deployed({ jobs: { metrics: SETTINGS } });

it("clusters each metric apart on the emulated stack, as a local run does", async () => {
  const rows = Object.entries({ cpu: 2, disk: 3, memory: 4 }).flatMap(([metric, groups]) =>
    longRows(peakedFleet({ groups, each: 8, length: 48, noise: 0.05 })).map((row) => `${metric},${row}`),
  );
  const content = csv(rows, "metric,id,time,value");
  expect(stateOf(await dropped(stack.cloud, "metrics/fleet.csv", content)).shards).toBeGreaterThan(1);
  expect(
    await athena(stack.cloud, "SELECT metric, count(*) AS k FROM latest_clusters GROUP BY metric ORDER BY metric"),
  ).toEqual([
    { metric: "cpu", k: 2 },
    { metric: "disk", k: 3 },
    { metric: "memory", k: 4 },
  ]);
  expect(await athena(stack.cloud, assignmentsSql("metrics"))).toEqual(
    await localAssignments({ "fleet.csv": content }, SETTINGS),
  );
});
