import { describe, expect, it } from "vitest";
import { correlate, levels } from "../../cli/library.ts";
import { read, valuesOf } from "../read/support.ts";
import { csv, foundGroups, HOUR, longCsv, longRows, range, START, trueGroups } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { fleetOf, inspected, noise, runningTotal } from "./support.ts";

const metricCsv = (name, series, options) => csv(longRows(series, options), `host,time,${name}`);
const rising = (i, length = 48) =>
  runningTotal(
    range(length).map((hour) => 1 + ((hour + i) % 5)),
    1000,
  );
const isCounter = async (content, settings) => /counter/.test((await inspected(content, settings)).warnings.join());

describe("the changes of a counter", () => {
  it.each([
    ["plain", [100, 110, 130], [10, 20]],
    ["with a reset", [100, 110, 130, 5, 25], [10, 20, 5, 20]],
    ["with a reading missing, which spreads the change", [100, 110, 120, null, 160, 170], [10, 10, 20, 10]],
    ["with a correction, which says nothing of its own step", [1000, 1010, 1008, 1018], [10, 10]],
    ["with a meter that reports 0 while offline", [1000, 1010, 0, 1030, 1040], [10, 10, 10]],
    ["with a meter that was swapped for a used one", [9000, 9010, 4000, 4010], [10, 10]],
  ])("%s", async (_, a, expected) => {
    expect(valuesOf(await read(longCsv({ a }), { transform: "increase", step: "1h" }))).toEqual({ a: expected });
  });

  it("are a second for rate, and a --step for increase", async () => {
    const content = longCsv({ a: [0, 3600, 10_800] });
    expect(valuesOf(await read(content, { transform: "rate" })).a).toEqual([1, 2]);
    expect(valuesOf(await read(content, { transform: "increase", step: "2h" })).a).toEqual([7200, 14_400]);
    expect(valuesOf(await read(content, { transform: "increase", step: "1d", aggregate: "sum" })).a).toEqual([10_800]);
  });

  it("are whole months' for monthly readings", async () => {
    const rows = range(5).map((month) => `a,2025-0${month + 1}-01,${100 * month}`);
    expect(valuesOf(await read(csv(rows), { transform: "increase" })).a).toEqual([100, 100, 100, 100]);
  });
});

describe("a metric is taken for a counter", () => {
  it("and clustered by its rate, with statistics of the rate", async () => {
    const wobble = noise();
    const counters = (group) =>
      fleetOf(`g${group}`, 6, (i) => {
        const totals = runningTotal(
          range(96).map((hour) => Math.round(3600 * (hour % 24 === 6 + 10 * group ? 26 : 2) + 50 * wobble())),
          1e6 * (i + 1),
        );
        return i === 0 ? totals.map((total, hour) => (hour < 50 ? total : total - totals[49])) : totals;
      });
    const fleet = { ...counters(0), ...counters(1) };
    const space = workspace();
    const result = await space.run(space.file("f.csv", metricCsv("requests_total", fleet)), { k: 2 });
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
    expect(result).toMatchObject({ points: 12 * 96, rejected: 0 });
    expect(result.warnings).toEqual([expect.stringMatching(/"requests_total" as a counter.*--transform none/)]);
    // 4 of the 95 hours have 26 a second, and the others 2.
    for (const { mean } of await space.query("SELECT mean FROM assignments")) expect(mean).toBeCloseTo(286 / 95, 1);
  });

  it("apart from the gauges beside it", async () => {
    const rows = range(48).map((hour) => `a,${START + hour * HOUR},${rising(0)[hour]},${hour % 7}`);
    const found = valuesOf(await read(csv(rows, "host,time,energy,cpu")));
    expect([found["a|energy"].slice(0, 3), found["a|cpu"].slice(0, 3)]).toEqual([
      [2, 3, 4],
      [0, 1, 2],
    ]);
  });

  it("where nine series in ten only rise, and idle ones do not count", async () => {
    const fleet = {
      ...fleetOf("a", 9, rising),
      odd: range(48).map((i) => i % 3),
      ...fleetOf("idle", 9, () => range(48).fill(7)),
    };
    expect(await isCounter(longCsv(fleet))).toBe(true);
  });
});

describe("a metric is no counter", () => {
  const wobble = noise();
  const iso = (hour) => new Date(START + hour * HOUR).toISOString();
  it.each([
    ["if it grows with noise", longCsv(fleetOf("a", 8, () => range(96).map((i) => 100 + i + wobble())))],
    ["if only some series grow", longCsv(fleetOf("a", 8, (i) => (i % 2 ? rising(i) : range(48).map((j) => j % 3))))],
    ["if it rises for only a few steps", longCsv(fleetOf("a", 8, (i) => rising(i, 10)))],
    ["if it is below zero", longCsv(fleetOf("a", 8, (i) => rising(i).map((value) => value - 1050)))],
    ["if it is named like a level", metricCsv("disk_used_bytes", fleetOf("a", 8, rising))],
    ["if it is a perfectly even ramp", longCsv({ a: range(48), b: range(48).map((i) => 0.1 * i) })],
    ["if a total is raised once", metricCsv("mem_total", { a: range(48).map((i) => (i < 9 ? 8 : 16)) })],
    ["if it has no times", csv([`a,${rising(0)}`], `id,${range(48).map((i) => `t${i}`)}`)],
    ["if values share instants", csv(range(240).map((i) => `a,${iso(i % 4)},${(i * 37) % 101}`))],
    [
      "if it is one host's column among many",
      csv(
        range(48).map((hour) => `${iso(hour)},${rising(0)[hour]},${range(7).map(() => 50 + wobble())}`),
        "time,ash,birch,cedar,elm,fir,oak,pine,yew",
      ),
    ],
  ])("%s", async (_, content) => {
    expect(await isCounter(content)).toBe(false);
  });

  it("with --transform none", async () => {
    expect(valuesOf(await read(longCsv({ a: rising(0) }), { transform: "none" })).a).toEqual(rising(0));
  });
});

describe("codes for no reading", () => {
  const around = (level, spread) => range(30).map((i) => level + spread * Math.sin(i));
  const kept = async (values, settings) => valuesOf(await read(longCsv({ a: values }), settings)).a.length;

  it.each([
    ["-9999 among temperatures", [...around(5, 10), -9999], 30],
    ["-999 and -9999 together", [...around(5, 10), -999, -9999], 30],
    ["-999 among amounts that are never negative", [...around(2000, 1500), -999, -999], 30],
    ["9999.9 several times among pressures", [...around(1000, 20), 9999.9, 9999.9, 9999.9], 30],
    ["-999 among values of that size", [...around(-900, 90), -999], 31],
    ["-999 among values that are far wider", [...around(0, 5000), -999], 31],
    ["one spike to 9999", [...around(50, 10), 9999], 31],
    ["a far value that is no code", [...around(5, 10), -8765], 31],
  ])("%s", async (_, values, expected) => {
    expect(await kept(values)).toBe(expected);
  });

  it("are what --missing says, and then nothing else", async () => {
    const values = [...around(5, 10), -9999, -1, "ERR"];
    expect(await kept(values, { missing: "-1,err" })).toBe(31);
    expect(await kept(values, { missing: [-1, -9999, "ERR"] })).toBe(30);
    expect(await kept(values.slice(0, -1), { missing: "none" })).toBe(32);
  });

  it("are left out before values of one instant are averaged", async () => {
    const rows = [...longRows({ a: around(5, 10) }), ...longRows({ a: [-9999] })];
    expect(valuesOf(await read(csv(rows))).a[0]).toBe(5);
  });

  it("do not hide a counter", async () => {
    expect(await isCounter(longCsv({ a: rising(0).map((value, i) => (i % 6 === 3 ? -9999 : value)) }))).toBe(true);
  });
});

describe("guesses", () => {
  // Alone, "odd" is no counter and "low" holds no code, while "mild" holds one.
  const counters = { ...fleetOf("h", 11, rising), odd: range(48).map((i) => 500 + (i % 3)) };
  const sensors = {
    ...fleetOf("h", 3, (i) => range(48).map((j) => (j === i ? -9999 : j % 7))),
    dead: range(48).fill(-9999),
    mild: range(48).map((j) => (j === 9 ? -99 : j % 5)),
    low: range(48).map((j) => -95 + (j % 9)),
  };
  const rows = [
    ["energy", counters],
    ["temp", sensors],
  ].flatMap(([metric, fleet]) => longRows(fleet).map((row) => `${metric},${row}`));
  const header = "metric,host,time,value";
  const TABLES = `SELECT series_id, metric, points, mean FROM latest_assignments
    UNION ALL SELECT series_id, reason, points, 0 FROM latest_rejects ORDER BY ALL`;

  it("are the same for any row order, split into files and number of shards", async () => {
    const [whole, parted] = [workspace(), workspace()];
    const first = await whole.run(whole.file("f.csv", csv(rows, header)), { k: 2 });
    const mixed = rows.toReversed();
    for (const part of range(3))
      parted.file(
        `in/${part}.csv`,
        csv(
          mixed.filter((_, i) => i % 3 === part),
          header,
        ),
      );
    const second = await parted.run(`${parted.folder}/in`, { k: 2, shardPoints: 30, id: ["metric", "host"] });
    expect(await parted.query(TABLES)).toEqual(await whole.query(TABLES));
    expect([second.warnings, second.points, second.rejected]).toEqual([first.warnings, first.points, 3 + 48]);
    expect(await whole.query("SELECT min FROM assignments WHERE series_id = 'temp|mild'")).toEqual([{ min: -99 }]);
    expect(await whole.query("SELECT max FROM assignments WHERE series_id = 'energy|odd'")).toEqual([{ max: 1 }]);
  });

  it("are stored in the model, and hold for data that would not show them", async () => {
    const space = workspace();
    await space.run(space.file("f.csv", csv(rows, header)), { k: 2, chunk: "6h" });
    const later = [
      ...longRows({ a: [10, 12, 14, 16, 18, 20] }).map((row) => `energy,${row}`),
      ...longRows({ a: [-9000, -9999, -9000, -9000, -9000, -9000] }).map((row) => `temp,${row}`),
    ];
    await space.predict(space.file("g.csv", csv(later, header)));
    expect(await space.query("SELECT mean FROM latest_assignments ORDER BY series_id")).toEqual([
      { mean: 2 },
      { mean: -9000 },
    ]);
  });

  it("leave a model's gauge a gauge, though it now only rises", async () => {
    const space = workspace();
    await space.run(space.file("f.csv", longCsv(fleetOf("h", 4, (i) => range(48).map((j) => (i + j) % 5)))), { k: 2 });
    await space.predict(space.file("g.csv", longCsv({ a: runningTotal(range(48)) })));
    expect(await space.query("SELECT max FROM latest_assignments")).toEqual([{ max: (47 * 48) / 2 }]);
  });

  it("reach correlate and levels", async () => {
    const space = workspace();
    const use = range(48).map((hour) => (hour % 4 === 0 ? 9 : 1));
    const file = space.file(
      "f.csv",
      longCsv({ a: runningTotal(use), b: runningTotal(use.map((value) => 10 - value)) }),
    );
    const options = { store: space.store, workers: 1 };
    expect((await correlate(file, { ...options, compare: "values" })).strongest[0].pearson).toBeCloseTo(-1, 6);
    expect((await levels(file, { ...options, k: 2 })).busiest[0].levels.map(({ center }) => center)).toEqual([1, 9]);
  });
});
