import { describe, expect, it } from "vitest";
import { DATA, data, workspace } from "../support/workspace.ts";

const QUICK = { k: 1, features: "shape" };

describe.skipIf(!DATA)("incidents in public data", () => {
  it("are the collapse of ridership in March 2020 and two snowstorms, and not the weekends", async () => {
    const space = workspace();
    const { topIncidents, incidents } = await space.run(data("trades/ridership.csv"), QUICK);
    const startingIn = (prefix) => topIncidents.filter(({ start }) => start.startsWith(prefix));
    expect(topIncidents[0].description).toMatch(/^1[0-4] series shifted down together/);
    expect(startingIn("2020-03")[0]).toBe(topIncidents[0]);
    for (const day of ["2020-03", "2020-12-17", "2021-02-01"]) expect(startingIn(day)[0].series).toBeGreaterThan(7);
    // The file has 243 weekends.
    expect(incidents).toBeLessThan(30);
  });

  it("are the rise of onion prices in 2013, as one", async () => {
    const { topIncidents } = await workspace().run(data("trades/onions.csv"), QUICK);
    const rises = topIncidents.filter(({ start, series }) => start >= "2013-03" && start < "2013-10" && series > 20);
    expect(rises).toMatchObject([{ description: expect.stringMatching(/series (spiked|rose|shifted up) together/) }]);
  });

  it("are led by 2019-11-28 in Historian's data", async () => {
    const { topIncidents } = await workspace().run(data("historian/ack.csv.gz"), QUICK);
    expect(topIncidents.slice(0, 3).map(({ end }) => end.slice(0, 10))).toEqual(Array(3).fill("2019-11-28"));
  });
});
