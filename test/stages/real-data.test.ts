import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { DATA, data, workspace } from "../support/workspace.ts";

describe.skipIf(!DATA)("on public data", () => {
  it("finds the 83 host-days on which anything was acknowledged", async () => {
    const settings = { chunk: "1d", having: "mean <> 0", minCoverage: 0, features: "sax-counts", k: 2 };
    expect(await workspace().run(data("historian/ack.csv.gz"), settings)).toMatchObject({
      chunks: 83,
      series: 16,
      k: 2,
    });
  });

  it("reproduces Historian's SAX words, but for the chunk that it stored out of order", async () => {
    const space = workspace();
    const settings = {
      id: ["metric_id"],
      chunk: "1d",
      timezone: "Europe/Paris",
      minCoverage: 0,
      saxLength: 50,
      saxAlphabet: 7,
    };
    await space.run(data("historian/it-data-4metrics.csv.gz"), settings);
    const rows = await space.query(
      "SELECT series_id || strftime(chunk_start + INTERVAL 1 HOUR, ' %Y-%m-%d') AS day, sax FROM assignments",
    );
    const ours = new Map(rows.map(({ day, sax }) => [day, sax]));
    const published = readFileSync(data("historian/published_sax.csv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","));
    expect(published).toHaveLength(901);
    expect(
      published.filter(([id, , day, , , sax]) => ours.get(`${id} ${day}`) !== sax).map(([id, , day]) => `${id} ${day}`),
    ).toEqual(["6aa27981-dbbe-4b2a-888e-86ac62b627db 2019-11-28"]);
  });

  it("clusters PlanetLab's machines with no settings, and as well as scikit-learn", async () => {
    const space = workspace();
    expect(await space.run(data("planetlab/20110303.csv"))).toMatchObject({ series: 1052, rejected: 0 });
    const { inertia } = await space.run(data("planetlab/20110303.csv"), { features: "raw", k: 8 });
    // KMeans(8, n_init=10, random_state=0) of scikit-learn 1.2 on the rows z-scored by pandas.
    expect(Math.abs(inertia / 286605 - 1)).toBeLessThan(0.01);
  });

  it("accounts for every row of Bitbrains' week", async () => {
    const result = await workspace().run(data("bitbrains/week.csv.gz"), {
      id: ["vm"],
      value: ["cpu_pct"],
      chunk: "1d",
      workers: 2,
    });
    expect(result).toMatchObject({ series: 499, chunks: 3493, duplicates: 2016 });
    expect(result.points + result.duplicates + result.rejected).toBe(1_008_826);
  });
});
