import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as library from "../../cli/library.ts";
import { describeRun } from "../../shared/tasks/cluster/terminal.ts";
import { describeForecast } from "../../shared/tasks/forecast/terminal.ts";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { csvOf, DAY, daily, forecast, office, pointsOf } from "./support.ts";

const fleetOf = (name, count, make) => Object.fromEntries(range(count).map((i) => [`${name}-${i}`, make(i)]));
const timesOf = (rows) => rows.map(({ ms }) => new Date(Number(ms)).toISOString().slice(0, 16));
const datedCsv = (dates, valueAt) => `day,sales\n${dates.map((date, i) => `${date},${valueAt(i)}`).join("\n")}\n`;

describe("the times of a forecast", () => {
  it("start a step after the input, and keep to the wall clock through a change of clocks", async () => {
    // Berlin's clocks go forward on day 83, after which its 09:00 is 07:00 UTC.
    const past = pointsOf(82, (day) => (Math.round(day * 24) % 24 === 8 ? 90 : 10), { from: 68 });
    const { result, rowsOf } = await forecast(csvOf({ a: past }), { horizon: "3d", timezone: "Europe/Berlin" });
    expect([result.from, result.step, rowsOf("a").length]).toEqual(["2026-03-28T00:00:00Z", "1h", 72]);
    expect(timesOf(rowsOf("a").filter(({ value }) => value > 50))).toEqual([
      "2026-03-28T08:00",
      "2026-03-29T07:00",
      "2026-03-30T07:00",
    ]);
  });

  it("are months' ends for months' ends, with the year's pattern", async () => {
    const ends = range(47).map((i) => new Date(Date.UTC(2022, i + 1, 0)).toISOString().slice(0, 10));
    const salesAt = (i) => 100 + i + (i % 12 === 11 ? 80 : 0);
    const { capacity, rowsOf } = await forecast(datedCsv(ends, salesAt), { horizon: "3mo" });
    const rows = rowsOf(Object.keys(capacity)[0]);
    expect(timesOf(rows)).toEqual(["2025-12-31T00:00", "2026-01-31T00:00", "2026-02-28T00:00"]);
    for (const [i, { value }] of rows.entries()) expect(Math.abs(value - salesAt(47 + i))).toBeLessThan(5);
  });

  it("leave out the weekends of a series that has none", async () => {
    const past = pointsOf(33, (day) => (day % 7 < 5 ? 100 + (day % 7) : Number.NaN), { step: DAY });
    const { rowsOf } = await forecast(csvOf({ a: past }), { horizon: "1w" });
    expect(rowsOf("a").map(({ value }) => Math.round(value))).toEqual([100, 101, 102, 103, 104]);
  });

  it("follow --step and --aggregate", async () => {
    const { rowsOf } = await forecast(csvOf({ a: pointsOf(21, () => 2) }), {
      horizon: "2d",
      step: "1d",
      aggregate: "sum",
    });
    expect(timesOf(rowsOf("a"))).toEqual(["2026-01-26T00:00", "2026-01-27T00:00"]);
    expect(rowsOf("a").map(({ value }) => value)).toEqual([48, 48]);
  });
});

describe("a young series", () => {
  const fleet = {
    ...fleetOf("office", 4, (seed) => pointsOf(19, office, { noise: 1, seed })),
    ...fleetOf("night", 12, (seed) => pointsOf(19, (day) => daily(day + 0.3), { noise: 1, seed })),
    young: pointsOf(19, (day) => 3 * office(day), { noise: 3, from: 16 }),
    flat: pointsOf(19, () => 40, { noise: 1, from: 16 }),
    gone: pointsOf(10, daily),
  };

  it("borrows the quiet weekend of those like it, however the fleet is sharded", async () => {
    const { rowsOf, capacity, result } = await forecast(csvOf(fleet), { horizon: "3d" });
    for (const { ms, value } of rowsOf("young"))
      expect(Math.abs(value / (3 * office((Number(ms) - START) / DAY)) - 1)).toBeLessThan(0.3);
    for (const { value } of rowsOf("flat")) expect(Math.abs(value - 40)).toBeLessThan(5);
    expect([capacity.young.borrowed, capacity["office-0"].borrowed]).toEqual([true, false]);
    expect(capacity.young.suggested_size).toBeNull();
    expect(result.setAside).toEqual([{ reason: "ended before the forecast starts", entries: 1, points: 240 }]);
    const sharded = await forecast(csvOf(fleet), { horizon: "3d", shardPoints: 1000 });
    expect(sharded.rowsOf("young").map(({ high }) => high)).toEqual(rowsOf("young").map(({ high }) => high));
  });
});

it("a new pod continues the ones that it replaced", async () => {
  const pods = ["x7k2p", "b9q4z", "m3w8c", "t5n6r"].flatMap((name, i) =>
    ["web", "api"].map((service) => [
      `${service},${service}-6d9f${i}c7b8-${name}`,
      pointsOf(Math.min(19, 6 * i + 6), office, { from: 6 * i }),
    ]),
  );
  const { result, rowsOf } = await forecast(csvOf(Object.fromEntries(pods), "service,pod,time,load"), {
    horizon: "3d",
    id: ["service", "pod"],
  });
  expect(result).toMatchObject({ series: 2, rejected: 0, borrowed: 0 });
  const noons = rowsOf("web|web-6d9f3c7b8-t5n6r").filter((_, hour) => hour % 24 === 12);
  expect(noons.map(({ value }) => Math.round(value / 10))).toEqual([1, 1, 7]);
});

describe("limits", () => {
  it("list what runs out, soonest first, in the tables, the text and the page", async () => {
    const disk = (lossFrom, loss) => (day) => 1e9 * (190 - 3 * (day % 1) - loss * Math.max(0, day - lossFrom));
    const options = { noise: 1e8, step: HOUR / 4 };
    const fleet = {
      healthy: pointsOf(21, disk(0, 0), options),
      slow: pointsOf(21, disk(0, 6), options),
      "<b>": pointsOf(21, disk(5, 9), options),
    };
    const { result, capacity, rowsOf } = await forecast(csvOf(fleet, "host,time,avail_bytes"), { horizon: "14d" });
    expect(result.runningOut.map(({ id }) => id)).toEqual(["<b>", "slow"]);
    // 190 − 3t − 9(20 + t) = 0 on day 25 at t = 0.83.
    expect((Number(capacity["<b>"].ms) - START) / DAY).toBeCloseTo(25.83, 0);
    expect(capacity.healthy).toMatchObject({ limit: 0, reaches_limit_at: null, suggested_size: null });
    expect(rowsOf("<b>").at(-1)).toMatchObject({ value: 0, low: 0 });
    expect(describeForecast(result, {})).toContain(": 9 GB less a day, full about 30 January");
    expect(readFileSync(result.report, "utf8")).toContain("<b>&lt;b&gt; avail_bytes</b>: 9 GB less a day");
  });

  it("are named by run, if they are reached within two weeks", async () => {
    const space = workspace();
    const disk = (gain) => pointsOf(10, (day) => 40 + gain * day + 2 * (day % 1), { noise: 0.1 });
    const result = await space.run(
      space.file("disks.csv", csvOf({ a: disk(0), b: disk(2), c: disk(4) }, "host,time,disk_pct")),
    );
    expect(result.runningOut.map(({ id, at }) => [id, at.slice(0, 10)])).toEqual([["c", "2026-01-19"]]);
    expect(describeRun(result, {})).toContain("c disk_pct: 4% more a day, full about 19 January");
    expect(readFileSync(result.report, "utf8")).toContain("c disk_pct, 4% more a day");
  });

  const memory = (used, capacityAt) => [
    pointsOf(8, (day) => (day === 3 ? 2 * used : used), { step: HOUR / 4 }),
    pointsOf(8, capacityAt, { step: HOUR / 4 }),
    pointsOf(8, () => 25, { step: HOUR / 4 }),
  ];
  const machines = csvOf(
    {
      small: memory(1000, () => 8000),
      grown: memory(2000, (day) => (day < 5 ? 5000 : 16_000)),
      tight: memory(450, () => 1000),
    },
    "vm,time,mem_used_kb,mem_capacity_kb,cpu_pct",
  );

  it.each([[{}], [{ shardPoints: 1000 }], [{ step: "1h" }], [{ value: ["mem_used_kb", "cpu_pct"] }]])(
    "size to the peak at the data's own step, against a column's last value: %j",
    async (options) => {
      const { result, capacity } = await forecast(machines, { horizon: "2d", limit: "mem_capacity_kb", ...options });
      expect(capacity["small|mem_used_kb"]).toMatchObject({
        peak: 2000,
        limit: 8000,
        suggested_size: 2400,
        frees: 5600,
      });
      expect(capacity["grown|mem_used_kb"]).toMatchObject({ limit: 16_000, frees: 11_200 });
      expect(capacity["tight|mem_used_kb"]).toMatchObject({ suggested_size: 1080, frees: 0 });
      expect(capacity["small|cpu_pct"]).toMatchObject({ limit: 100, suggested_size: 30 });
      expect(capacity["small|mem_capacity_kb"]).toBeUndefined();
      expect(result.savings[0]).toMatchObject({
        metric: "mem_used_kb",
        unit: "kB",
        series: 3,
        limit: 25_000,
        frees: 16_800,
      });
    },
  );

  it.each([
    ["cpu_pct", "cpu_cores", 25, 16, 6],
    ["disk_free_gb", "disk_size_gb", 400, 500, 150],
  ])("turn %s into the units of %s", async (metric, limit, value, whole, size) => {
    const text = csvOf({ a: [pointsOf(8, () => value), pointsOf(8, () => whole)] }, `vm,time,${metric},${limit}`);
    const { capacity } = await forecast(text, { horizon: "1d", limit, headroom: 0.5, value: [metric] });
    expect(Object.values(capacity)).toMatchObject([{ metric, limit: whole, suggested_size: size }]);
  });

  it.each([
    ["a column beside the value", "host,metric,time,value,quota", "quota", (time) => [`a,queue,${time},30,80`]],
    ["a metric", "host,metric,time,value", "queue_max", (time) => [`a,queue,${time},30`, `a,queue_max,${time},80`]],
  ])("may be %s, where a column names the metrics", async (_, header, limit, rowsAt) => {
    const rows = [...pointsOf(7, daily).times].flatMap((time) => rowsAt(new Date(time).toISOString()));
    const { capacity } = await forecast(csv(rows, header), { limit, id: ["host", "metric"], value: ["value"] });
    expect(Object.values(capacity)).toMatchObject([{ limit: 80, suggested_size: 36 }]);
  });

  it("add up what is freed by cluster", async () => {
    const fleet = {
      ...fleetOf("idle", 5, (i) => pointsOf(7, () => 1 + i / 100)),
      ...fleetOf("office", 4, (i) => pointsOf(7, (day) => office(day) + i)),
    };
    const { result } = await forecast(csvOf(fleet, "host,time,cpu_pct"), { horizon: "1d", headroom: 0 });
    expect(result.savings[0].clusters).toMatchObject([
      { like: expect.stringMatching(/^idle/), series: 5, frees: expect.closeTo(494.9, 1) },
      { like: expect.stringMatching(/^office/), series: 4, frees: expect.closeTo(114, 1) },
    ]);
  });
});

describe("forecast", () => {
  const week = csvOf({ a: pointsOf(7, daily), b: pointsOf(7, office) });

  it.each([
    [
      week,
      { horizon: "1y" },
      "--horizon 1y is over 5 times the longest series' past of 1w, so the forecast would be a guess. Give at most 5w",
    ],
    [week, { horizon: "30d", step: "1s" }, "makes 2,592,000 rows for each of 2 series"],
    [week, { limit: "size" }, '--limit "size" is neither a number, nor a metric, nor a column of numbers'],
    [week, { level: 95 }, "--level cannot be 95: give a number from 0.5 to 0.999"],
    ["id,t0,t1,t2,t3\na,1,2,3,4\nb,4,3,2,2\n", {}, "forecast needs times"],
    [csvOf({ a: pointsOf(2, daily, { step: DAY }) }), { layout: "long" }, "no series can be forecast"],
  ])("refuses what it cannot do, with the reason: %#", async (text, options, message) => {
    await expect(forecast(text, options)).rejects.toThrow(message);
  });

  it("learns nothing from a muted span, not even a peak", async () => {
    const space = workspace();
    space.cli(["mute", "--from", "2026-01-16", "--to", "2026-01-19", "--match", "host=a"]);
    const tested = pointsOf(14, (day) => (day >= 11 ? 95 : 20));
    const { rowsOf, capacity } = await forecast(csvOf({ a: tested, b: tested }), { horizon: "1d" }, space);
    expect(["a", "b"].map((id) => [rowsOf(id)[0].value, capacity[id].peak])).toEqual([
      [20, 20],
      [95, 95],
    ]);
  });

  it("waits for enough history, and then forecasts from all of it", async () => {
    const space = workspace();
    const options = { store: space.store, workers: 1, history: "30d", horizon: "7d" };
    const part = (from, to) => space.file(`${from}.csv`, csvOf({ a: pointsOf(to, office, { from }) }));
    expect((await library.forecast(part(0, 1), options)).waiting).toContain("--horizon 7d is over 5 times");
    await library.forecast(part(1, 20), options);
    expect(await library.forecast(part(20, 21), options)).toMatchObject({ filesRead: 1, points: 21 * 24 });
    const values = await space.query('SELECT value FROM latest_forecasts ORDER BY "time"');
    expect(values.map(({ value }) => Math.round(value))).toEqual([...pointsOf(28, office, { from: 21 }).values]);
  });
});
