import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { DATA, data, workspace } from "../support/workspace.ts";

const WINE = {
  layout: "table",
  value: ["country", "variety", "price", "points", "quality"],
  derive: ["quality=CASE WHEN points < 85 THEN 0 WHEN points < 90 THEN 1 WHEN points < 95 THEN 2 ELSE 3 END"],
  normalize: "none",
  k: 6,
  restarts: 40,
};

describe.skipIf(!DATA)("on public tables", () => {
  it("tells SPY's oversold days from its overbought ones", async () => {
    const space = workspace();
    const value = ["RSI2", "RSI_CLOSE_3", "PERCENT_RANK_100", "RSI_STREAK_2", "CRSI"];
    const { sizes } = await space.run(data("spy/spykmeans.csv"), { layout: "table", value, normalize: "none", k: 2 });
    expect(sizes).toEqual([1112, 876]);
    const means = async (attribute, digits) =>
      (await space.query(`FROM cluster_stats WHERE attribute = '${attribute}' ORDER BY count`)).map(({ mean }) =>
        mean.toFixed(digits),
      );
    expect(await means("CRSI", 1)).toEqual(["27.1", "71.7"]);
    expect(await means("RTN5", 2)).toEqual(["-1.23", "1.15"]);
    expect(await means("FIVE_DAY_GL", 3)).toEqual(["0.285", "-0.038"]);
    const sql = "SELECT value FROM cluster_labels WHERE attribute = 'LABEL' AND share > 0.5 ORDER BY cluster DESC";
    expect(await space.query(sql)).toEqual([{ value: "DN" }, { value: "UP" }]);
  });

  it("finds the price bands of wine, down to the nine dearest", { timeout: 120_000 }, async () => {
    const space = workspace();
    const { series, inertia, sizes } = await space.run(data("wine/wine_reviews.csv.gz"), WINE);
    expect([series, sizes[5]]).toEqual([110_147, 9]);
    // The best of 40 starts of scikit-learn's k-means.
    expect(Math.abs(inertia / 22_088_984 - 1)).toBeLessThan(0.01);
    const bands = await space.query("SELECT min, max FROM cluster_stats WHERE attribute = 'price' ORDER BY mean");
    // Points tip a wine that lies at an edge.
    for (let i = 1; i < 6; i++) expect(bands[i].min).toBeGreaterThan(0.85 * bands[i - 1].max);

    const [documented] = /SELECT cluster, attributes\['country'\][^"]+/.exec(readFileSync("docs/recipes.md", "utf8"));
    // As pandas groups the wines of 1,500 or more.
    expect((await space.query(documented)).filter(({ cluster }) => cluster === 5)).toEqual([
      { cluster: 5, country: "France", cheapest: 1500, dearest: 3300, wineries: 6 },
      { cluster: 5, country: "US", cheapest: 2013, dearest: 2013, wineries: 1 },
    ]);
  });

  it("reports the cost of held-out wines beside that of the fit", { timeout: 120_000 }, async () => {
    const space = workspace();
    await space.run(data("wine/wine_descriptions.csv.gz"), { ...WINE, holdout: 0.3 });
    const [{ inertia, holdout_inertia }] = await space.query("FROM runs");
    const [fit, held] = await space.query(
      "SELECT count(*) AS n, sum(distance * distance) AS cost FROM assignments GROUP BY held_out ORDER BY held_out",
    );
    expect(held.n / 33_743).toBeCloseTo(0.3, 2);
    expect([fit.cost / inertia, held.cost / holdout_inertia]).toEqual([expect.closeTo(1, 6), expect.closeTo(1, 6)]);
    // scikit-learn's best division of all these wines costs 7,258,829.
    expect((inertia + holdout_inertia) / 7_258_829).toSatisfy((ratio) => ratio > 0.99 && ratio < 1.5);
  });
});
