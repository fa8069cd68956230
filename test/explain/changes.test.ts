import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { HOUR, longCsv, range } from "../support/fleets.ts";
import { DATA, data, workspace } from "../support/workspace.ts";

async function changesOf(fleet, settings, step = HOUR) {
  const space = workspace();
  await space.run(space.file("f.csv", longCsv(fleet, { step })), { chunk: "1d", ...settings });
  return space.query("SELECT *, day(chunk_start) AS day FROM changes ORDER BY score DESC, chunk_start");
}

const days = (levels) => levels.flatMap((level) => range(24).map(() => level));

describe("changes", () => {
  it("are the median distance to the other days, over theirs to one another", async () => {
    const rows = await changesOf({ a: days([0, 1, 3, 10]), brief: days([1, 9]) }, { normalize: "none", k: 2 });
    // For the last day: median(10, 9, 7) / median(1, 3, 2).
    expect(rows.map(({ series_id, day, score }) => [series_id, day, Number(score.toFixed(4))])).toEqual([
      ["a", 8, 4.5],
      ["a", 5, 0.4286],
      ["a", 7, 0.3333],
      ["a", 6, 0.2857],
    ]);
    expect(rows[0]).toMatchObject({ from_cluster: 0, to_cluster: 1 });
  });

  it("put a slight change in a steady series above all days of a noisy one, and above a blip in an idle one", async () => {
    const random = seededRandom(1);
    const week = (valueAt) => range(7 * 288).map((i) => valueAt(Math.sin((2 * Math.PI * i) / 288), i));
    const fleet = {
      steady: week((wave, i) => wave + 0.02 * gaussian(random) + 0.3 * Number(Math.abs(i - 2.5 * 288) < 24)),
      noisy: week((wave) => wave + 3 * gaussian(random)),
      idle: week((_, i) => Number(i === 1000)),
    };
    const rows = await changesOf(fleet, { k: 1, normalize: "z" }, HOUR / 12);
    expect(rows.slice(0, 2)).toMatchObject([
      { series_id: "steady", day: 7 },
      { series_id: "idle", day: 8 },
    ]);
  });

  it("count a change of level, but not weekends, a weekly job or a blip on an idle host", async () => {
    const random = seededRandom(2);
    // Day 0 is a Monday.
    const host = (factorOf) =>
      range(28 * 24).map((i) => {
        const [day, hour] = [Math.floor(i / 24), i % 24];
        return factorOf(day, hour) * (20 + (day % 7 < 5 && hour >= 9 && hour < 17 ? 40 : 0) + gaussian(random));
      });
    const fleet = {
      office: host(() => 1),
      backup: host((day, hour) => (day % 7 === 2 && hour < 6 ? 4 : 1)),
      idle: host((day, hour) => (day === 3 && hour < 12 ? 0.003 : 0.001)),
      halved: host((day) => (day === 10 ? 0.5 : 1)),
    };
    const changed = (await changesOf(fleet, {})).filter(({ score }) => score > 2);
    expect(changed).toMatchObject([{ series_id: "halved", day: 15 }]);
  });

  it("have no score for the only Saturday", async () => {
    const rows = await changesOf({ a: days([5, 5, 5, 5, 5, 1]) }, {});
    expect(rows.filter(({ score }) => score !== 0)).toMatchObject([{ day: 10, score: null }]);
  });

  it("are finite where all other days are the same, in a series of any length", async () => {
    const rows = await changesOf({ a: days(range(100).map((day) => Number(day === 10))) }, { normalize: "none", k: 1 });
    expect(rows).toHaveLength(100);
    expect(rows.filter(({ score }) => score !== 0)).toMatchObject([{ day: 15, score: expect.any(Number) }]);
  });

  it.skipIf(!DATA)("find the incident of 2019-11-28 in the Historian data, and the report leads with it", async () => {
    const space = workspace();
    const { report } = await space.run(data("historian/ack.csv.gz"), { chunk: "1d", having: "mean <> 0" });
    const rows = await space.query("SELECT series_id, chunk_start FROM changes ORDER BY score DESC");
    const page = readFileSync(report, "utf8");
    expect(page).toContain("was least like its usual day on <time>2019-11-28</time>");
    const [section] = /<section id="changes".*?<\/section>/s.exec(page);
    for (const host of ["51c390af", "0da342d5", "9bea1ec1"]) {
      const rank = rows.findIndex(({ series_id }) => series_id.startsWith(host));
      expect(rows[rank].chunk_start).toBe("2019-11-28T00:00:00.000Z");
      expect(rank).toBeLessThan(8);
      expect(section).toContain(host);
    }
  });
});
