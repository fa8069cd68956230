import { describe, expect, it } from "vitest";
import { assignmentsSql, athena, deployed, FLEET, localAssignments, SPREAD } from "./support.ts";

const stack = deployed({ jobs: { spread: SPREAD, small: { k: 3 } } });

describe("a dropped file", () => {
  it("gives the local runner's assignments", async () => {
    const { cloud } = stack;
    await cloud.drop("spread/fleet.csv", FLEET);
    await cloud.settle();
    expect(await athena(cloud, assignmentsSql("spread"))).toEqual(
      await localAssignments({ "fleet.csv": FLEET }, SPREAD),
    );
  });
});
