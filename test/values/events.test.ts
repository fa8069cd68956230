import { describe, expect, it } from "vitest";
import { levels } from "../../cli/library.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { chooseGrid, extentOf } from "../../shared/series/grid.ts";
import { preparer } from "../../shared/series/prepare.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";
import { read, valuesOf } from "../read/support.ts";
import { csv, foundGroups, HOUR, longCsv, partitionOf, range, START, trueGroups } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { DAY, dayOf, fleetOf, inspected } from "./support.ts";

const at = (hours) => new Date(START + hours * HOUR).toISOString();

/** One series of `[hour, value]` on its grid. */
function onGrid(points, given) {
  const settings = parseSettings({ normalize: "none", align: "window", ...given });
  const times = Float64Array.from(points, ([hour]) => START + hour * HOUR);
  const tracks = [{ times, values: Float64Array.from(points, ([, value]) => value) }];
  const chunk = { id: "a", metric: "", start: null, attributes: {}, tracks };
  const grid = chooseGrid([chunk], extentOf([chunk]), settings, true);
  const out = new Float64Array(grid.length);
  return { coverage: preparer(grid, settings, { keepsGaps: true })(chunk, out), values: [...out] };
}

describe("--aggregate", () => {
  const sales = csv([`a,${at(0.25)},4`, `a,${at(0.25)},6`, `a,${at(0.9)},2`, `a,${at(3.5)},7`]);

  it.each([
    ["sum", [12, 7]],
    ["count", [3, 1]],
    ["min", [2, 7]],
    ["max", [6, 7]],
    ["last", [2, 7]],
    ["mean", [3.5, 7]],
  ])("%s merges the points of a step at its start", async (aggregate, [first, second]) => {
    expect((await read(sales, { aggregate, step: "1h" })).series.a).toEqual([
      ["2026-01-05T00:00:00Z", first],
      ["2026-01-05T03:00:00Z", second],
    ]);
  });

  it("sum makes an empty step 0, and no gap", () => {
    const points = [
      [0, 12],
      [3, 7],
      [3.2, 1],
      [9, 1],
    ];
    expect(onGrid(points, { aggregate: "sum", step: "1h" })).toEqual({
      coverage: 1,
      values: [12, 0, 0, 8, 0, 0, 0, 0, 0, 1],
    });
  });

  it.each([{ aggregate: "sum", step: "1h" }, { aggregate: "count", step: "1h" }, { aggregate: "count" }])(
    "finds morning and evening shops in single sales, with %j",
    async (settings) => {
      const random = seededRandom(3);
      const shops = (group) =>
        fleetOf(`g${group}`, 4, () =>
          range(150).map(() => 24 * Math.floor(5 * random()) + 7 + 10 * group + 3 * random()),
        );
      const fleet = { ...shops(0), ...shops(1) };
      const rows = Object.entries(fleet).flatMap(([id, hours]) =>
        hours.map((hour) => `${id},${at(hour)},${5 + 20 * random()}`),
      );
      const space = workspace();
      const result = await space.run(space.file("f.csv", csv(rows)), { ...settings, k: 2 });
      expect(await foundGroups(space)).toEqual(trueGroups(fleet));
      expect([result.points + result.duplicates, result.rejected]).toEqual([1200, 0]);
      expect(result.warnings.join()).not.toMatch(/averaged|irregular/);
    },
  );

  it("is named where values are averaged in bulk, beside the column that tells them apart", async () => {
    const rows = range(60).map((i) => `a,${at(i >> 1)},${i % 2 ? "in" : "out"},${i % 7}`);
    const { warnings } = await inspected(csv(rows, "host,time,direction,value"), { id: ["host"] });
    expect(warnings).toEqual([expect.stringMatching(/give --id host,direction\..*--each-row event/)]);
  });
});

describe("sales with no row for a day without any", () => {
  const days = (weekdays) => range(70).filter((day) => weekdays.includes(day % 7));
  const fleet = { ...fleetOf("g0", 4, () => days([5, 6])), ...fleetOf("g1", 4, () => days([1, 3])) };
  const content = csv(
    Object.entries(fleet).flatMap(([id, own]) => own.map((day) => `${id},${dayOf(day)},${3 + (day % 3)}`)),
  );

  it("are daily series with --fill zero, and none is rejected", async () => {
    const space = workspace();
    const result = await space.run(space.file("f.csv", content), { fill: "zero", k: 2 });
    expect(result).toMatchObject({ rejected: 0, chosen: { step: "1d", align: "window" } });
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
  });

  it("still need points for a --min-coverage above the default", () => {
    expect(
      onGrid(
        [
          [0, 1],
          [3, 1],
        ],
        { fill: "zero", step: "1h", minCoverage: 0.6 },
      ).coverage,
    ).toBe(0.5);
  });

  it("get a warning that names the flag otherwise", async () => {
    expect((await inspected(content)).warnings).toEqual([expect.stringContaining("--fill zero")]);
  });
});

describe("states", () => {
  // Switch 0 is on from 06:00 to 09:00, and switch 1 from 18:00 to 21:00. Neither is touched on day 3.
  const rows = range(2).flatMap((i) =>
    [0, 1, 2, 4, 5, 6].flatMap((day) => [
      `s${i},${at(24 * day + 6 + 12 * i)},on`,
      `s${i},${at(24 * day + 9 + 12 * i)},off`,
    ]),
  );
  const content = csv(rows, "entity_id,last_changed,state");

  it.each([
    ["on", "off"],
    ["TRUE", "False"],
    ["open", "closed"],
  ])("%s and %s are 1 and 0", async (yes, no) => {
    const found = await read(longCsv({ a: [yes, no, "unavailable", no, yes] }));
    expect(valuesOf(found)).toEqual({ a: [1, 0, 0, 1] });
  });

  it("are values in JSON, and in a column for each switch", async () => {
    const lines = [true, false, true].map((ok, i) => JSON.stringify({ host: "a", time: at(i), ok }));
    expect(valuesOf(await read(lines.join("\n")))).toEqual({ a: [1, 0, 1] });
    const wide = csv([`${at(0)},on,off`, `${at(1)},off,off`], "time,lamp,fan");
    expect(valuesOf(await read(wide))).toEqual({ lamp: [1, 0], fan: [0, 0] });
  });

  it("hold the last point of a step, not the step's mean", () => {
    const points = [
      [0, 0],
      [1.1, 1],
      [1.2, 0],
      [4, 1],
    ];
    expect(onGrid(points, { fill: "previous", step: "1h" }).values).toEqual([0, 0.5, 0, 0, 1]);
  });

  it("that are logged on change hold across midnight, and through a day without a row", async () => {
    const space = workspace();
    const settings = { chunk: "1d", fill: "previous", step: "1h", k: 3, features: "raw" };
    expect(await space.run(space.file("f.csv", content), settings)).toMatchObject({
      chunks: 14,
      points: 24,
      rejected: 0,
    });
    const days = await space.query("SELECT series_id || day(chunk_start) AS name, cluster FROM assignments");
    expect(
      partitionOf(
        days,
        (day) => day.cluster,
        (day) => day.name,
      ),
    ).toEqual(["s010 s011 s05 s06 s07 s09", "s08 s18", "s110 s111 s15 s16 s17 s19"]);
    expect(await space.query("SELECT DISTINCT mean FROM assignments ORDER BY 1")).toEqual([
      { mean: 0 },
      { mean: 3 / 24 },
    ]);
  });

  it("count by how long they last", async () => {
    const space = workspace();
    const daily = range(10).flatMap((day) => [`a,${at(24 * day + 6)},on`, `a,${at(24 * day + 9)},off`]);
    const { busiest, warnings } = await levels(space.file("f.csv", csv(daily)), {
      store: space.store,
      workers: 1,
      k: 2,
    });
    expect([busiest[0].levels.map(({ share }) => share), warnings]).toEqual([[21 / 24, 3 / 24], []]);
  });
});

describe("a span", () => {
  const week = longCsv({ a: range(7).map((day) => day % 5), b: [9, 8] }, { step: DAY });

  it.each([
    [{ since: "2026-01-08" }, { a: [3, 4, 0, 1] }],
    [
      { since: "2026-01-06", until: "2026-01-08" },
      { a: [1, 2], b: [8] },
    ],
    [{ since: "2026-01-10T01:00", timezone: "Europe/Paris" }, { a: [0, 1] }],
    [{ since: "2026-01-10T01:00:00Z", timezone: "Europe/Paris" }, { a: [1] }],
    [{ last: "2d" }, { a: [0, 1] }],
    [
      { last: "2d", until: "2026-01-08" },
      { a: [1, 2], b: [8] },
    ],
  ])("is kept by %j", async (settings, expected) => {
    expect(valuesOf(await read(week, settings))).toEqual(expected);
  });

  it("counts back from the newest point of all shards, by the calendar, and not from a stray", async () => {
    const rows = [...range(90).map((day) => `a,${dayOf(day, Date.UTC(2026, 0, 1))},${day % 2}`), "a,2099-01-01,1"];
    const early = range(8).flatMap((i) => range(20).map((day) => `b${i},${dayOf(day)},${day % 2}`));
    const found = await inspected(csv([...rows, ...early]), { last: "1mo", shardPoints: 20 });
    expect(found).toMatchObject({ series: 1, start: "2026-03-01T00:00:00Z", filtered: 59 + 160 });
  });

  it("is not passed on to a prediction", async () => {
    const space = workspace();
    const file = space.file("f.csv", longCsv(fleetOf("h", 3, (i) => range(72).map((hour) => (hour + i) % 5))));
    expect((await space.run(file, { chunk: "1d", until: "2026-01-07", k: 2 })).chunks).toBe(6);
    expect((await space.predict(file)).chunks).toBe(9);
    expect((await space.predict(file, { last: "1d" })).chunks).toBe(3);
  });

  it.each([
    [{ since: "2030" }, /no series is left: 9 rows left out by --since 2030/],
    [{ since: "2026-02-30" }, /--since cannot be "2026-02-30"/],
    [{ since: "2026-03", until: "2026-02" }, /leaves no time at all/],
  ])("is refused with %j", async (settings, message) => {
    const space = workspace();
    await expect(space.run(space.file("f.csv", week), settings)).rejects.toThrow(message);
  });
});
