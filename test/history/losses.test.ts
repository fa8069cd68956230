import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { DAY, HOUR, MINUTE } from "../../shared/core/duration.ts";
import { deleteExpired, withdraw } from "../../shared/engine/history/amend.ts";
import { range, START } from "../support/fleets.ts";
import { memoryJob } from "./in-memory.ts";

const HOSTS = range(30).map((host) => `h${host}`);
/** The points of a day. */
const DAILY = 30 * 96;

const day = (number, hosts = HOSTS, value = 50) =>
  range(96).flatMap((i) => hosts.map((host) => [host, START + number * DAY + i * 15 * MINUTE, value]));
const days = (from, to, hosts = HOSTS) => range(to - from).flatMap((i) => day(from + i, hosts));
const endOf = (number) => START + (number + 1) * DAY - 15 * MINUTE;
const iso = (time) => new Date(time).toISOString();
const valueAt = ({ seen }, host, time) => seen.find((point) => point[0] === host && point[1] === time)?.[2];
const wait = (time) => vi.setSystemTime(Date.now() + time);

beforeEach(() => vi.useFakeTimers({ toFake: ["Date"], now: START + 400 * DAY }));
afterEach(() => vi.useRealTimers());

/** A job that has been fed days 0 to 4 through one file. */
async function fed(settings = {}, hosts = HOSTS) {
  const job = memoryJob({ history: "30d", ...settings });
  await job.feed("latest.csv", days(0, 4, hosts));
  await job.feed("latest.csv", day(4, hosts));
  return job;
}

describe("reading a file only adds or corrects points", () => {
  it("sets a row with time 0 aside", async () => {
    const result = await (await fed()).feed("latest.csv", [...day(5), ["h3", 0, 50]]);
    expect(result).toMatchObject({ points: 6 * DAILY, rejected: 1 });
    expect(result.setAside).toMatchObject([{ reason: "the time is far from the rest of its series" }]);
  });

  it("gives a late row its place", async () => {
    const late = START + 2 * DAY + MINUTE;
    const result = await (await fed()).feed("latest.csv", [["h3", late, 7], ...day(5)]);
    expect([result.points, valueAt(result, "h3", late)]).toEqual([6 * DAILY + 1, 7]);
  });

  it("keeps the later days when an earlier one is backfilled under the same name", async () => {
    expect(await (await fed()).feed("latest.csv", day(-1))).toMatchObject({ points: 6 * DAILY, warnings: [] });
  });

  it("changes nothing for an export with only its header", async () => {
    const job = await fed();
    const before = await job.run();
    expect(await job.feed("latest.csv", [])).toMatchObject({ points: 5 * DAILY, history: before.history });
  });

  it("takes a file that was set aside once --max-rejects allows it, as the warning says", async () => {
    const job = await fed();
    const rows = [...day(5, HOSTS.slice(5)), ...day(5, HOSTS.slice(0, 5), "oops")];
    expect((await job.feed("latest.csv", rows)).warnings).toEqual([expect.stringContaining("--max-rejects 0.17")]);
    expect((await job.run({ maxRejects: 0.17 })).points).toBe(5 * DAILY + 25 * 96);
  });

  it("lets the later file win, and says how many points it changed", async () => {
    const job = await fed();
    await job.feed("first.csv", [...day(5).slice(1), ["h0", START + 5 * DAY, 56.8]]);
    const result = await job.feed("corrected.csv", [...day(5).slice(1), ["h0", START + 5 * DAY, 16.8]]);
    expect(valueAt(result, "h0", START + 5 * DAY)).toBe(16.8);
    expect(result).toMatchObject({ points: 6 * DAILY, duplicates: 0, history: { changed: 1 } });
    expect(result.warnings).toEqual([expect.stringContaining("corrected.csv changed 1 point that")]);
    expect(await job.feed("latest.csv", day(6))).toMatchObject({ history: { changed: 0 }, warnings: [] });
  });

  it.each([
    ["sum", 56.8 + 16.8 + 1],
    ["count", 3],
  ])("adds up the events of different files, but not those of a file that grows: %s", async (aggregate, total) => {
    const job = memoryJob({ history: "30d", aggregate });
    await job.feed("till-1.csv", [
      ["a", START - HOUR, 1],
      ["a", START, 56.8],
    ]);
    await job.feed("till-2.csv", [["a", START, 16.8]]);
    const result = await job.feed("till-1.csv", [
      ["a", START - HOUR, 1],
      ["a", START, 56.8],
      ["a", START, 1],
    ]);
    expect(valueAt(result, "a", START)).toBeCloseTo(total, 9);
    expect(result.history.changed).toBe(0);
  });

  it.each(["app.log.1", "app.log-20260302", "app-2026-03-02.log"])(
    "counts a log once that grew and became %s",
    async (name) => {
      const job = memoryJob({ history: "30d", aggregate: "count" });
      const hours = (from, to) => range(to - from).map((i) => ["a", START + (from + i) * HOUR, 1]);
      await job.feed("app.log", hours(0, 6));
      job.write(name, hours(0, 9));
      expect((await job.feed("app.log", hours(9, 12))).seen).toEqual(hours(0, 12));
    },
  );

  it("adds up the events of a file and of its numbered second part", async () => {
    const job = memoryJob({ history: "30d", aggregate: "sum" });
    const sales = (value) => [0, 1].map((hour) => ["a", START + hour * HOUR, value]);
    await job.feed("sales.csv", sales(1));
    expect((await job.feed("sales-2.csv", sales(2))).seen).toEqual(sales(3));
  });
});

describe("the span", () => {
  const shifted = (rows, by) => rows.map(([host, time, value]) => [host, time + by, value]);

  it.each([
    ["one row months ahead", "30d", [["h3", START + 200 * DAY, 50]], 6 * DAILY],
    ["one row 23 hours ahead", "1d", [["h3", endOf(5) + 23 * HOUR, 50]], DAILY],
    ["one row of a new series", "1d", [["new", endOf(5) + 23 * HOUR, 50]], DAILY],
    ["one row of every series", "1d", HOSTS.map((host) => [host, endOf(5) + 23 * HOUR, 50]), DAILY],
    ["one series months ahead", "30d", day(200, ["h3"]), 6 * DAILY],
    ["a whole day in 2199", "30d", day(63_200), 6 * DAILY],
  ])("is not moved by %s", async (_, history, strays, points) => {
    const result = await (await fed({ history })).feed("latest.csv", [...day(5), ...strays]);
    expect(result).toMatchObject({ points, rejected: strays.length, history: { to: iso(endOf(5)) } });
    expect(result.warnings).toEqual([expect.stringContaining("far ahead of the others")]);
  });

  it("is not moved by a host whose clock is put forward, nor by one row of a lone series", async () => {
    const jumped = [...day(5, HOSTS.slice(1)), ...shifted(day(5, ["h0"]), 23 * HOUR)];
    expect((await (await fed()).feed("latest.csv", jumped)).history.to).toBe(iso(endOf(5)));
    const lone = await fed({ history: "1d" }, ["h0"]);
    expect(await lone.feed("row.csv", [["h0", endOf(4) + 23 * HOUR, 50]])).toMatchObject({ points: 96, rejected: 1 });
  });

  it.each([
    ["months ahead", 200 * DAY, 400],
    ["hours ahead of the clock", 5 * HOUR, 6],
  ])("is not moved by a host with more series than a quorum that is %s", async (_, ahead, today) => {
    vi.setSystemTime(START + today * DAY);
    const job = await fed({ history: "2d" });
    const rows = [...day(5, HOSTS.slice(10)), ...shifted(day(5, HOSTS.slice(0, 10)), ahead)];
    expect((await job.feed("latest.csv", rows)).history.from).toBe(iso(START + 4 * DAY));
  });

  it("follows a fleet of series that each live for an hour a day", async () => {
    const runs = (number) =>
      day(
        number,
        HOSTS.map((host) => `${host}-${number}`),
      ).slice(0, 4 * 30);
    const result = await memoryJob({ history: "2d" }).feed("all.csv", range(20).flatMap(runs));
    expect(result).toMatchObject({ series: 60, rejected: 0 });
  });

  it("shows the one series that goes on beside those that fell silent, and follows it after two days", async () => {
    const job = await fed({ history: "1d" });
    expect(await job.feed("latest.csv", day(5, ["h0"]))).toMatchObject({ points: DAILY + 96, warnings: [] });
    const series = [];
    for (const number of [6, 7, 8]) {
      wait(DAY);
      series.push((await job.feed("latest.csv", day(number, ["h0"]))).series);
    }
    expect(series).toEqual([30, 30, 1]);
  });

  it.each([
    ["after a long outage", 200],
    ["that lies in the future, if all does", 900],
  ])("follows a fleet %s", async (_, number) => {
    const job = number > 400 ? memoryJob({ history: "30d" }) : await fed();
    await job.feed("latest.csv", day(number));
    expect(await job.feed("latest.csv", day(number + 1))).toMatchObject({ points: 2 * DAILY, warnings: [] });
  });
});

describe("the length", () => {
  it("is not shortened by one slip, whether or not the next command gives it", async () => {
    for (const history of ["14d", undefined]) {
      const job = await fed({ history: "14d" });
      const slip = await job.feed("latest.csv", day(5), { history: "14h" });
      expect(slip).toMatchObject({ points: 30 * 56, warnings: [expect.stringContaining("still keeps 2w")] });
      expect((await job.feed("latest.csv", day(6), { history })).points).toBe(7 * DAILY);
    }
  });

  it("is remembered, and none reads the input alone", async () => {
    const job = await fed();
    expect((await job.feed("latest.csv", day(5), { history: undefined })).points).toBe(6 * DAILY);
    const alone = await job.feed("latest.csv", day(6), { history: "none" });
    expect([alone.points, alone.history]).toEqual([DAILY, undefined]);
    job.emptyFolder();
    expect((await job.run({ history: undefined })).points).toBe(6 * DAILY);
  });
});

describe("deleting", () => {
  async function shortened() {
    const job = await fed();
    for (const number of [5, 6]) await job.feed("latest.csv", day(number), { history: "1d" });
    return job;
  }

  it.each([
    ["six days", 6, 8],
    ["a week", 8, 3],
  ])("waits for a week: after %s, a longer history has what is left", async (_, waited, daysLeft) => {
    const job = await shortened();
    wait(waited * DAY);
    expect((await job.feed("latest.csv", day(7), { history: undefined })).points).toBe(DAILY);
    // Days 0 to 4 expired before the wait, and day 5 after it.
    expect((await job.run({ history: "30d" })).points).toBe(daysLeft * DAILY);
  });

  it("is done at once when prune is told", async () => {
    const job = await shortened();
    expect(await deleteExpired("default", job.stores)).toBe(6 * DAILY);
    expect((await job.run({ history: "30d" })).points).toBe(DAILY);
  });

  it("is not set off by a whole file with a wrong date, which can be withdrawn weeks later", async () => {
    const job = await fed();
    await job.feed("wrong.csv", day(200));
    for (const number of [5, 6, 7]) {
      wait(8 * DAY);
      const { warnings } = await job.feed("latest.csv", day(number));
      expect(warnings).toEqual([expect.stringMatching(/before the span.*wrong\.csv are wrong, take it back/)]);
    }
    await withdraw("default", { names: ["wrong.csv"], undo: false }, job.stores);
    expect(await job.run()).toMatchObject({ points: 8 * DAILY, warnings: [] });
  });

  it("spares what was kept before a slip in how files are read, though the files have gone", async () => {
    const job = memoryJob({ history: "30d" });
    await job.feed("1.csv", days(0, 2));
    expect((await job.run({ timezone: "Asia/Tokyo" })).filesRead).toBe(1);
    job.emptyFolder();
    await expect(job.run({ timezone: "Europe/Paris" })).rejects.toThrow(/1\.csv has been removed or overwritten/);
    expect((await job.feed("2.csv", day(2))).points).toBe(3 * DAILY);
  });

  it("goes on when files come to be spelled another way, though the earlier have gone", async () => {
    const job = await fed();
    const { points, warnings } = await job.feed("latest.csv", day(5, HOSTS, '"1,5"'), { decimal: "," });
    expect([points, warnings]).toEqual([
      6 * DAILY,
      [expect.stringContaining("The kept points stay as they were read")],
    ]);
    expect(await job.feed("latest.csv", day(6), { decimal: "," })).toMatchObject({ points: 7 * DAILY, warnings: [] });
  });

  it("is refused for new settings if the only file has been overwritten", async () => {
    const job = memoryJob({ history: "30d" });
    await job.feed("latest.csv", day(0));
    await expect(job.feed("latest.csv", day(1), { timezone: "Asia/Tokyo" })).rejects.toThrow("overwritten");
  });
});

describe("what a history costs", () => {
  const few = HOSTS.slice(0, 8);

  it.each([
    ["a day at a time", (number) => day(number, few)],
    ["the last four days", (number) => days(number - 3, number + 1, few)],
    ["one file that grows", (number) => days(0, number + 1, few)],
  ])("does not grow with its age, if it is fed %s", async (_, rowsOn) => {
    const job = memoryJob({ history: "2d" });
    const sizes = [];
    for (const number of range(24)) {
      wait(2 * DAY);
      await job.feed("latest.csv", rowsOn(number));
      sizes.push(job.storedBytes());
    }
    // A point takes 9 bytes here. It stays for its span, and for four or five runs of grace.
    expect(Math.max(...sizes.slice(12))).toBeLessThan(9 * 8 * 96 * 10);
  });

  it("is a few reads a shard, however many segments have been written", async () => {
    const job = memoryJob({ history: "30d", shardPoints: 1000, splitBytes: 20_000 });
    await job.feed("backfill.csv", days(0, 10));
    job.reads = 0;
    await job.feed("latest.csv", day(10).slice(0, 60));
    // 32 shards read their own object and the new one. The backfill alone was 47 segments.
    expect(job.reads).toBeLessThan(32 * 2 + 10);
  });
});
