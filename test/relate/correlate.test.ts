import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { csv, HOUR, longCsv, longRows, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { correlate, noise } from "./support.ts";

const plus = (a, b, weight = 1) => a.map((value, i) => value + weight * b[i]);
const without = (values, steps) => values.map((value, i) => (steps.includes(i) ? null : value));
const noises = (count, length) => Object.fromEntries(range(count).map((i) => [`n${i}`, noise(length, 100 + i)]));

describe("beside scipy", () => {
  let state = 7;
  const draws = range(240).map(() => {
    state = (state * 48271) % 2147483647;
    return state % 101;
  });
  const a = draws.slice(0, 120);
  const b = a.map((value, i) => (a[i - 2] ?? 0) + Math.floor(value / 2) + 3 * draws[120 + i]);

  // From scipy.stats' pearsonr and spearmanr, and f.sf on the residuals of two numpy.linalg.lstsq fits of order 4.
  const WHOLE = [120, 0.2215127880545, 0.2143281363241, 0.3152041550602, 0.0096423592373, 0.8394383222729];
  const GAPPY = [113, 0.2109998805313, 0.2031507701175, 0.3051452403539, 0.0250181194166, 0.9665188688928];

  it.each([
    ["whole series with ties", { a, b }, WHOLE],
    ["series with gaps", { a: without(a, [10, 11, 12, 70]), b: without(b, [0, 40, 119]) }, GAPPY],
    ["tiny values and a huge offset", { a: a.map((value) => value * 1e-12), b: b.map((value) => value + 1e12) }, WHOLE],
  ])("agrees on %s", async (_name, series, [points, ...figures]) => {
    const { pair } = await correlate(series, { maxLag: 4 });
    const [pearson, spearman, lag_correlation, ab, ba] = figures.map((value) => expect.closeTo(value, 6));
    const same = { points, pearson, spearman, lag_correlation, granger_order: 4 };
    expect(pair("a", "b")).toMatchObject({ ...same, best_lag: 2, granger_p_ab: ab, granger_p_ba: ba });
    expect(pair("b", "a")).toMatchObject({ ...same, best_lag: -2, granger_p_ab: ba, granger_p_ba: ab });
  });
});

it("finds used memory, derived as total - free, at -1 with free", async () => {
  const rows = noise(200, 1).map((value, i) => `db,${new Date(START + i * HOUR).toISOString()},64,${20 + value}`);
  const options = { id: ["host"], derive: ["used=total-free"], value: ["total", "free", "used"] };
  const { pair, result } = await correlate(csv(rows, "host,time,total,free"), options);
  expect(pair("db|free", "db|used")).toMatchObject({
    pearson: expect.closeTo(-1, 12),
    spearman: -1,
    best_lag: 0,
    shared_trend: false,
    granger_p_ab: null,
  });
  expect(result.setAside).toEqual([{ reason: expect.stringContaining("flat"), entries: 1, points: 200 }]);
});

it("derives it from metrics that are rows of a long file too", async () => {
  const rows = longRows({ "db,free": noise(50, 1).map((value) => 20 + value), "db,total": range(50).fill(64) });
  const options = { id: ["host", "metric"], derive: ["used=total-free"], shardPoints: 20 };
  const { pair } = await correlate(csv(rows, "host,metric,time,value"), options);
  expect(pair("db|used", "db|free")).toMatchObject({ points: 50, pearson: expect.closeTo(-1, 12) });
});

it.each([
  ["an exact copy", 0, {}],
  ["a noisy copy", 0.5, {}],
  ["a noisy copy among many lags", 0.5, { maxLag: 150 }],
])("finds %s that is 7 steps late among 60 others, with Granger one way only", async (_name, blur, options) => {
  const source = noise(507, 1);
  const late = plus(source.slice(0, 500), noise(500, 2), blur);
  const { pair, rows, result } = await correlate(
    { early: source.slice(7), late, ...noises(60, 500) },
    { top: 2, ...options },
  );
  const found = pair("early", "late");
  expect(found).toMatchObject({ place: 1, best_lag: 7, clear_lead: true });
  expect(found.lag_correlation).toBeCloseTo(1 / Math.hypot(1, blur), 1);
  expect(found.granger_p_ab).toBeLessThan(1e-12);
  expect(found.granger_p_ba).toBeGreaterThan(0.05);
  expect(rows.filter((row) => row.clear_lead)).toHaveLength(2);
  expect(result.strongest[0]).toMatchObject({ a: "early", b: "late", bestLag: 7 });
});

it.each([
  ["every pair", 60, 59],
  ["the top partners", 300, 5],
])("puts about 5%% of independent noise below p = 0.05, over %s", async (_name, count, top) => {
  const { rows } = await correlate(noises(count, 200), { top });
  expect(rows).toHaveLength(count * top);
  const share = rows.filter((row) => row.granger_p_ab < 0.05).length / rows.length;
  expect(Math.abs(share - 0.05)).toBeLessThan(0.015);
  expect(rows.filter((row) => row.clear_lead || row.shared_trend).length).toBeLessThan(count / 50);
});

it("aligns by time, not by position", async () => {
  const values = noise(100, 1);
  const rows = [...longRows({ a: values }), ...longRows({ b: values.slice(30) }, { start: START + 30 * HOUR + 9000 })];
  const { pair } = await correlate(csv(rows.toReversed()));
  expect(pair("a", "b")).toMatchObject({ points: 70, pearson: expect.closeTo(1, 12), best_lag: 0 });
});

it("fills gaps only when asked", async () => {
  const series = { a: noise(50, 1), b: without(noise(50, 2), [5, 6, 7]) };
  expect((await correlate(series)).pair("a", "b").points).toBe(47);
  expect((await correlate(series, { fill: "linear" })).pair("a", "b").points).toBe(50);
  await expect(correlate(series, { minCoverage: 0.99 })).resolves.toMatchObject({ rows: [] });
});

it("keeps the partners that a full matrix would, whatever the shards", async () => {
  const bases = range(4).map((seed) => noise(61, seed));
  const series = Object.fromEntries(range(45).map((i) => [`s${i}`, plus(noise(61, 9 + i), bases[i % 4], i % 2 || -2)]));
  const all = await correlate(series, { top: 44 });
  for (const options of [{}, { shardPoints: 100, splitBytes: 20_000, workers: 2 }]) {
    const { rows, result } = await correlate(series, { top: 3, ...options });
    expect(rows).toEqual(all.rows.filter(({ place }) => place <= 3));
    expect(result.strongest.slice(0, 3)).toEqual(all.result.strongest.slice(0, 3));
  }
});

describe("is honest", () => {
  const ramp = range(200).map((i) => i / 10);

  it("about a shared trend, and tells it from shared moves", async () => {
    const a = plus(ramp, noise(200, 1));
    const series = {
      a,
      b: plus(ramp, noise(200, 2)),
      twin: plus(a, noise(200, 3), 0.3),
      ramp,
      steep: plus(ramp, ramp),
    };
    const left = await correlate(series);
    expect(Math.abs(left.pair("a", "b").pearson)).toBeLessThan(0.25);
    // Noise of variance 1 that is shared, beside 0.09 that is not.
    expect(left.pair("a", "twin").pearson).toBeCloseTo(1 / Math.sqrt(1.09), 1);
    expect(left.result.setAside).toMatchObject([
      { reason: expect.stringContaining("all trend and rhythm"), entries: 2 },
    ]);

    const { pair, result } = await correlate(series, { compare: "values" });
    expect(pair("a", "b").pearson).toBeGreaterThan(0.9);
    const flags = [pair("a", "b"), pair("ramp", "steep"), pair("a", "twin")].map((row) => row.shared_trend);
    expect(flags).toEqual([true, true, false]);
    expect(result.warnings).toEqual([expect.stringContaining("90% of the pairs may only share a trend")]);
  });

  it("about series that only share the time of day", async () => {
    const day = (shift) => range(336).map((hour) => 50 + 20 * Math.sin((2 * Math.PI * (hour - shift)) / 24));
    const { pair } = await correlate({ a: plus(day(0), noise(336, 1)), b: plus(day(3), noise(336, 2)) });
    expect(Math.abs(pair("a", "b").lag_correlation)).toBeLessThan(0.25);
    expect(pair("a", "b").clear_lead).toBe(false);
  });

  it("about one spike that happens to follow another", async () => {
    const spiked = (seed, at) => noise(300, seed).with(at, 200);
    const { pair } = await correlate({ a: spiked(1, 100), b: spiked(2, 111) });
    expect(pair("a", "b")).toMatchObject({ best_lag: 11, clear_lead: false });
  });

  it("about smooth series whose best lag is barely better than none", async () => {
    const wave = (shift, seed) => noise(500, seed).map((value, i) => Math.sin((i - shift) / 4) + 0.05 * value);
    const { pair, result } = await correlate({ a: wave(0, 1), near: wave(0.55, 2) }, { maxLag: 5 });
    expect(pair("a", "near")).toMatchObject({ best_lag: 1, clear_lead: false });
    expect(result.warnings).toEqual([]);
  });

  it("about a lead that may be longer than --max-lag", async () => {
    const wave = (shift) => range(500).map((i) => Math.sin((i - shift) / 20));
    const { pair, result } = await correlate({ a: wave(0), b: wave(9) }, { maxLag: 7 });
    expect(pair("a", "b")).toMatchObject({ best_lag: 7, clear_lead: true });
    expect(result.warnings).toEqual([expect.stringContaining("at the limit of 7 steps")]);
  });

  it("about flat, short and lonely series, and accounts for their points", async () => {
    const part = (seed, from, to) => noise(100, seed).map((value, i) => (i >= from && i < to ? value : null));
    const series = { a: part(1, 0, 50), b: part(2, 38, 60), flat: ramp.slice(0, 100).fill(0.1), short: part(3, 0, 4) };
    const { rows, result, space } = await correlate({ ...series, lonely: part(4, 55, 100) });
    expect(rows.map((row) => [row.series_a, row.points])).toEqual([
      ["a", 12],
      ["b", 12],
    ]);
    expect(result).toMatchObject({ series: 2, points: 72, rejected: 149 });
    expect(result.warnings.join()).toContain("overlap so little");
    expect((await space.query("SELECT series_id, reason FROM rejects ORDER BY 1")).map(Object.values)).toEqual([
      ["flat", expect.stringContaining("is flat")],
      ["lonely", expect.stringContaining("no other series")],
      ["short", expect.stringContaining("fewer steps")],
    ]);
  });

  it("about a series that is flat only where the other has values", async () => {
    const a = noise(100, 1).fill(0.1, 50);
    const { rows, result } = await correlate({ a, b: noise(100, 2).fill(null, 0, 50) });
    expect(rows).toEqual([]);
    expect(result.warnings).toEqual([expect.stringContaining("No two series vary over the same steps")]);
  });
});

it.each([
  [{ a: [1, 2, 4] }, {}, 'needs two series or more, and there is only "a"'],
  [noises(2, 30), { chunk: "1d" }, "--chunk is for clustering"],
  [noises(2, 30), { align: "resample" }, "--align is for clustering"],
  [noises(2, 30), { layout: "table" }, "correlate needs series"],
])("refuses what it cannot do (%#)", async (series, options, message) => {
  await expect(correlate(series, options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

it("prints the lead, and draws it in a report where ids stay text", () => {
  const [space, source] = [workspace(), noise(203, 1)];
  const file = space.file("f.csv", longCsv({ "<b>\x1b[2J": source.slice(3), late: source.slice(0, 200) }));
  const { stdout } = space.cli(["correlate", file, "--max-lag", "5", "--step", "1h"]);
  expect(stdout).toContain("a leads by 3 steps (3h), at 1.000");
  expect(stdout).not.toContain("\x1b");
  const page = readFileSync(/Report +(.+)/.exec(stdout)[1], "utf8");
  expect(page).toContain("&lt;b&gt;\x1b[2J leads late by 3 steps (3h)");
  expect(page.match(/<td class="(up|down) s/g)).toHaveLength(4);
  expect(page).toContain("The correlation at each lag");
  expect(/<main>.*<\/main>/s.exec(page)[0]).not.toContain("NaN");
});
