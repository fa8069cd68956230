import { appendFileSync, copyFileSync, existsSync, readFileSync, renameSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { pruneRuns } from "../../cli/commands/prune.ts";
import { range } from "../support/fleets.ts";
import { DATA, data } from "../support/workspace.ts";
import { eventsCsv, MINUTE, stream, T0 } from "./support.ts";

const OPEN = { id: undefined, time: undefined, value: undefined };

describe("a window's row", () => {
  it("has the statistics worked out by hand", async () => {
    const space = stream();
    const result = await space.drop(
      [2, 4, 4, 4, 5, 5, 7, 8].map((value, i) => ["a", i / 2, value]).concat([["a", 5, 1]]),
    );
    expect(result).toMatchObject({ events: 9, late: 0, windows: 2, watermark: "2024-03-03T23:55:00.000Z" });
    const [first, second] = await space.query("FROM windows ORDER BY window_start");
    expect(first).toMatchObject({
      ...{ series_id: "a", window_start: "2024-03-04T00:00:00.000Z", window_end: "2024-03-04T00:05:00.000Z" },
      ...{ samples: 8, min: 2, p25: 4, p50: 5, p75: 7, p90: 8, p99: 8, max: 8, mean: 4.875, variance: 24.875 / 7 },
      histogram: '{"edges":[2,3,4,5,6,7,8],"counts":[1,0,3,2,0,2]}',
    });
    expect(second).toMatchObject({ samples: 1, mean: 1, stddev: null });
    expect(await space.query("SELECT every, samples, p50 FROM rollups ORDER BY 1")).toEqual([
      { every: "1d", samples: 9, p50: 4 },
      { every: "1h", samples: 9, p50: 4 },
    ]);
  });

  it("has one dimension_hash for the same dimensions, in any order and for any metric", async () => {
    const space = stream();
    const file = space.file("e.csv", "a,b,time,x,y\np,q,2024-01-01T00:00:00Z,1,2\nq,p,2024-01-01T00:00:01Z,3,4\n");
    await space.add(file, { id: ["a", "b"], value: ["x", "y"] });
    await space.add(file, { id: ["b", "a"], value: ["x"], job: "turned" });
    expect(
      await space.query("SELECT list(min ORDER BY min) AS mins FROM windows GROUP BY dimension_hash ORDER BY 1"),
    ).toEqual([{ mins: [1, 1, 2] }, { mins: [3, 3, 4] }]);
  });

  it("has one dimension_hash for the metrics of a monitoring export that share their labels", async () => {
    const space = stream(OPEN);
    const result = [["cpu", "a"], ["disk", "a"], ["cpu", "b"], ["cpu"], ["disk"]].map(([name, host], i) => ({
      metric: { __name__: name, host },
      values: [[1700000000, `${i}`]],
    }));
    await space.add(
      space.file("prometheus.json", JSON.stringify({ status: "success", data: { resultType: "matrix", result } })),
    );
    const rows = await space.query(
      "SELECT list(min ORDER BY min) AS mins FROM windows GROUP BY dimension_hash ORDER BY 1",
    );
    expect(rows.map(({ mins }) => mins)).toEqual([[0, 1], [2], [3, 4]]);
  });

  it("is named after the metric where there are no id columns, whatever the files are called", async () => {
    const space = stream(OPEN);
    for (const i of [1, 2]) await space.add(space.file(`${i}.csv`, `time,delay\n2024-01-01T00:00:0${i}Z,${i}\n`));
    expect(await space.query("SELECT series_id, samples FROM windows")).toEqual([{ series_id: "delay", samples: 2 }]);
  });

  it.each([
    ["of their own if they are at other levels at the same time", 0, 1000, ["a", "b"]],
    ["one if they follow one another", 100, 1000, ["delay"]],
    ["one if they are alike", 0, 1, ["delay"]],
  ])("takes files without id columns for series %s", async (_, later, higher, ids) => {
    const space = stream(OPEN);
    const write = (name, from, level) =>
      space.file(
        name,
        `time,delay\n${range(100)
          .map((i) => `${T0 + (from + i) * MINUTE},${level + (i % 7)}\n`)
          .join("")}`,
      );
    await space.add([write("a.csv", 0, 0), write("b.csv", later, higher)]);
    await space.add(write("next/a.csv", 200, 0));
    expect(await space.query("SELECT list(DISTINCT series_id ORDER BY series_id) AS ids FROM windows")).toEqual([
      { ids },
    ]);
  });

  it("rolls a day of 23 hours up as one day", async () => {
    const space = stream({ timezone: "Europe/Paris", every: "1h" });
    const midnight = (Date.UTC(2024, 2, 30, 23) - T0) / MINUTE;
    for (const hours of [range(12), range(13).map((i) => 12 + i)]) {
      await space.drop(hours.map((hour) => ["a", midnight + 60 * hour, hour]));
    }
    expect(await space.query("SELECT window_end, samples FROM rollups ORDER BY 1")).toEqual([
      { window_end: "2024-03-31T22:00:00.000Z", samples: 23 },
      { window_end: "2024-04-01T22:00:00.000Z", samples: 2 },
    ]);
  });
});

it.skipIf(!DATA)("gives the published windows of the call events", async () => {
  const space = stream({ id: ["event_dimensions.country"], time: "event_time", value: ["signaling_event.pdd.pdd"] });
  expect(await space.add(data("call-events/pdd_events.json"))).toMatchObject({ events: 22, windows: 5 });
  const rows = await space.query(
    "SELECT epoch_ms(window_start), samples, min, p25, p50, p75, p99, max, round(mean, 4) FROM windows ORDER BY 1",
  );
  expect(rows.map(Object.values)).toEqual([
    [1527966000000, 12, 0.7, 1.7, 2.2, 3.8, 10.1, 10.1, 2.9167],
    [1527966300000, 6, 1.1, 1.3, 1.9, 2.9, 3.9, 3.9, 2.15],
    [1527966600000, 2, 1.9, 1.9, 1.9, 1.9, 1.9, 1.9, 1.9],
    [1527967200000, 1, 5.9, 5.9, 5.9, 5.9, 5.9, 5.9, 5.9],
    [1527968400000, 1, 10.9, 10.9, 10.9, 10.9, 10.9, 10.9, 10.9],
  ]);
});

describe("the watermark", () => {
  it("lets a late event update its window, and rejects a later one", async () => {
    const space = stream();
    await space.drop([
      ["a", 0, 1],
      ["a", 51, 1],
      ["a", 60, 1],
    ]);
    const result = await space.drop([
      ["a", 50, 3],
      ["b", 49.99, 7],
    ]);
    expect(result).toMatchObject({ events: 1, late: 1, rejected: 1, watermark: "2024-03-04T00:50:00.000Z" });
    expect(await space.query("SELECT samples, mean FROM windows WHERE minute(window_start) = 50")).toEqual([
      { samples: 2, mean: 2 },
    ]);
    expect(await space.query("SELECT line, series_id, reason FROM rejects")).toEqual([
      { line: 3, series_id: "b", reason: "the event is late" },
    ]);
  });

  it("loses nothing of a backfill that comes newest first", async () => {
    const space = stream({ splitBytes: 2000 });
    await space.drop([["a", 0, 1]]);
    expect(await space.drop(range(500).map((i) => ["a", 5000 - 10 * i, i]))).toMatchObject({ events: 500, late: 0 });
  });

  it.each([
    ["2099, in the first drop", 0, Date.UTC(2099, 0), 1],
    ["2099, later", 1, Date.UTC(2099, 0), 1],
    ["2099, many times", 1, Date.UTC(2099, 0), 50],
    ["a year that has passed since", 1, Date.UTC(2025, 0), 1],
  ])("is not moved by an event dated %s", async (_, drop, time, count) => {
    const space = stream();
    const strays = range(count).map((i) => ["a", (time - T0) / MINUTE + i, 1]);
    for (const i of range(3)) {
      expect(await space.drop([["a", 20 * i, 1], ...(i === drop ? strays : [])])).toMatchObject({
        late: 0,
        watermark: new Date(T0 + (20 * i - 10) * MINUTE).toISOString(),
      });
    }
    expect(await space.total()).toBe(3 + count);
  });

  it("follows a stream of lone events", async () => {
    const { watermark } = await stream({ lateness: "0s" }).drop(range(12).map((week) => ["a", 10_080 * week, 1]));
    expect(watermark).toBe("2024-05-20T00:00:00.000Z");
  });

  const HOSTS = range(6).map((host) => `h${host}`);
  const day = (number, hosts, ahead = 0) =>
    range(96).flatMap((i) => hosts.map((host) => [host, 1440 * number + 15 * i + ahead, 1]));

  it.each([
    ["one row 23 hours ahead", HOSTS, () => [["h1", 2880 + 1381, 1]]],
    ["one row two hours ahead, of a lone series", ["h0"], () => [["h0", 2880 + 121, 1]]],
    ["a row of every series, months ahead", HOSTS, () => HOSTS.map((host) => [host, 99_999, 1])],
    ["a series that is always five hours ahead", HOSTS, (number) => day(number, ["fast"], 300)],
    ["two series that are months ahead", HOSTS, (number) => day(100 + number, ["h1", "h2"])],
  ])("is not moved by %s", async (_, hosts, straysOn) => {
    const space = stream();
    for (const number of range(4)) {
      const strays = number === 1 || straysOn.length > 0 ? straysOn(number) : [];
      const result = await space.drop([...day(number, hosts), ...strays], { name: `${number * straysOn.length}.csv` });
      expect(result).toMatchObject({ events: 96 * hosts.length + strays.length, rejected: 0, warnings: [] });
      expect(Date.parse(result.watermark)).toBeLessThanOrEqual(T0 + (number + 1) * 1440 * MINUTE);
    }
  });

  it("follows the one series that is left, after a few drops", async () => {
    const space = stream();
    await space.drop(day(0, HOSTS));
    await space.drop(day(1, ["h0"]));
    expect((await space.drop(day(2, ["h0"]))).watermark).toBe("2024-03-06T23:35:00.000Z");
  });

  it("is not moved by one slip in --lateness", async () => {
    const space = stream({ lateness: "2d" });
    await space.drop(day(0, HOSTS));
    await space.drop(day(2, HOSTS), { lateness: "2m" });
    expect(await space.drop(day(1, HOSTS))).toMatchObject({ events: 6 * 96, late: 0 });
  });

  it("follows a stream that resumes after a week", async () => {
    const space = stream();
    for (const minutes of [0, 10_080]) await space.drop([["a", minutes, 1]]);
    expect((await space.drop([["a", 10_090, 1]])).watermark).toBe("2024-03-11T00:00:00.000Z");
  });
});

describe("a file", () => {
  const events = [
    ["a", 0, 1],
    ["a", 2, 2],
  ];

  it("changes nothing when it comes again, touched or under another name", async () => {
    const space = stream();
    const [file, copy] = [space.file("in/a.csv", eventsCsv(events)), join(space.folder, "in/b.csv")];
    await space.add(file);
    const before = await space.query("FROM windows");
    expect(await space.add(file)).toMatchObject({ events: 0, late: 0, files: 0, repeats: 1 });
    utimesSync(file, 1, 1);
    copyFileSync(file, copy);
    expect(await space.add(join(space.folder, "in"))).toMatchObject({
      events: 0,
      repeats: 2,
      warnings: [expect.stringContaining("b.csv: skipped")],
    });
    expect(await space.query("FROM windows")).toEqual(before);
  });

  it.each([
    ["content", 2],
    ["name", 4],
  ])("and its copy in one drop, repeats going by %s, give %i events", async (repeatBy, count) => {
    const space = stream({ repeatBy });
    const files = ["a.csv", "b.csv"].map((name) => space.file(name, eventsCsv(events)));
    await space.add(files);
    for (const file of files) utimesSync(file, 1, 1);
    await space.add(files);
    expect(await space.total()).toBe(count);
  });

  it("that grew adds only its new rows, even out of order, and so does a copy of it", async () => {
    const space = stream();
    const files = ["a.csv", "b.csv"].map((name) => space.file(name, `${eventsCsv(events)}a,never,1\n`));
    await space.add(files);
    for (const [i, file] of files.entries()) {
      appendFileSync(file, eventsCsv([["a", 1, 10 + i]]).replace(/.*\n/, ""));
      expect(await space.add(files)).toMatchObject({ events: 1, rejected: 0, warnings: [] });
    }
    expect(await space.query("SELECT samples, mean FROM windows")).toEqual([{ samples: 4, mean: 6 }]);
  });

  it.each([
    ["renamed", [["in"]], false, 2],
    ["renamed, and taken before the new one", [["in/app.log.1"], ["in/app.log"], ["in"]], false, 30],
    ["compressed", [["in"]], true, 30],
  ])("that is a log counts each event once when it grows and is %s", async (_, drops, compresses, rows) => {
    const space = stream({ lateness: "1d" });
    const path = (name) => join(space.folder, name);
    // Two events a minute, so that each log begins in the minute in which the last ended.
    const events = (from, to) => range(to - from).map((i) => ["a", Math.ceil((from + i) / 2), from + i]);
    await space.drop(events(0, rows), { name: "in/app.log" });
    for (const turn of [0, 1]) {
      const end = 2 * rows * (turn + 1);
      appendFileSync(path("in/app.log"), eventsCsv(events(end - rows, end)).replace(/.*\n/, ""));
      if (existsSync(path("in/app.log.1"))) {
        space.file("in/app.log.2.gz", gzipSync(readFileSync(path("in/app.log.1"))));
        rmSync(path("in/app.log.1"));
      }
      if (compresses) space.file(`in/app.log-${turn}.gz`, gzipSync(readFileSync(path("in/app.log"))));
      else renameSync(path("in/app.log"), path("in/app.log.1"));
      space.file("in/app.log", eventsCsv(events(end, end + rows)));
      for (const names of drops) expect(await space.add(names.map(path))).toMatchObject({ rejected: 0, warnings: [] });
    }
    expect(await space.query("SELECT samples, mean FROM rollups WHERE every = '1d'")).toEqual([
      { samples: 5 * rows, mean: (5 * rows - 1) / 2 },
    ]);
  });

  it("that was replaced adds what is newer than its earlier versions, and rejects the rest", async () => {
    const space = stream();
    const name = "export.csv";
    await space.drop([...events, ["a", 4e7, 1]], { name });
    const result = await space.drop(
      [
        ["a", 2, 2.5],
        ["a", 3, 3],
        ["a", 4e7, 1],
      ],
      { name },
    );
    expect(result).toMatchObject({ events: 1, late: 0, rejected: 2 });
    expect(result.warnings).toEqual([expect.stringContaining("export.csv: replaced")]);
    expect(await space.drop([["a", 0, 9]], { name })).toMatchObject({ events: 0, rejected: 1 });
    expect(
      await space.drop(
        [
          ["a", 3, 3],
          ["a", 4, 4],
        ],
        { name },
      ),
    ).toMatchObject({ events: 1, rejected: 1 });
    expect(await space.query("SELECT samples, mean FROM windows ORDER BY window_start")).toEqual([
      { samples: 4, mean: 2.5 },
      { samples: 1, mean: 1 },
    ]);
  });

  it("that is overwritten takes an earlier day, and counts nothing twice after an export without rows", async () => {
    const space = stream({ lateness: "1w" });
    const hour = (from) => range(60).map((i) => ["a", 60 * from + i, 1]);
    for (const some of [hour(48), hour(0), hour(24), [], [...hour(48), ...hour(49)]])
      await space.drop(some, { name: "latest.csv" });
    expect(await space.total()).toBe(4 * 60);
  });

  it("that keeps its size and its date is read again all the same", async () => {
    const space = stream();
    for (const minute of [1, 2]) {
      const file = space.file("a.csv", eventsCsv([["a", minute, 1]]));
      utimesSync(file, 1, 1);
      expect(await space.add(file)).toMatchObject({ events: 1 });
    }
  });

  it("of JSON lines that grew adds only its new records, also when it is read in parts", async () => {
    const space = stream({ splitBytes: 500 });
    const lines = (from) =>
      range(50)
        .map((i) => `${JSON.stringify({ host: "a", time: T0 + 99 - i, delay: from + i })}\n`)
        .join("");
    const file = space.file("a.jsonl", lines(0));
    for (const from of [50, 100]) {
      await space.add(file);
      appendFileSync(file, lines(from));
    }
    await space.add(file);
    expect(await space.query("SELECT samples, mean FROM windows")).toEqual([{ samples: 150, mean: 74.5 }]);
  });

  it("of --join is not taken for events, though it lies among them", async () => {
    const space = stream({ id: ["site"] });
    const settings = { join: space.file("in/hosts.csv", "host,site\na,x\nb,x\n"), on: ["host"] };
    space.file(
      "in/0.csv",
      eventsCsv([
        ["a", 0, 1],
        ["b", 1, 2],
      ]),
    );
    await space.add(join(space.folder, "in"), settings);
    appendFileSync(settings.join, "c,y\n");
    expect(await space.add(join(space.folder, "in"))).toMatchObject({ files: 0 });
    expect(await space.query("SELECT series_id, samples FROM windows")).toEqual([{ series_id: "x", samples: 2 }]);
  });

  it("that was read in the middle of a row is named", async () => {
    const space = stream();
    const file = space.file("a.csv", eventsCsv(events).trimEnd());
    await space.add(file);
    appendFileSync(file, "5\na,2024-03-04T00:03:00Z,3\n");
    expect(await space.add(file)).toMatchObject({ events: 1, warnings: [expect.stringContaining("was incomplete")] });
  });

  it("that is written in blocks has each row counted once it is whole", async () => {
    const space = stream();
    const file = space.file("a.csv", eventsCsv([["a", 0, 100]]));
    await space.add(file);
    const added = [];
    for (const block of [
      "a,2024-03-04T00:01:00Z,2",
      "0",
      "0\na,2024-03-04T00:02:00Z,300\na,2024-03",
      "-04T00:03:00Z,400\n",
    ]) {
      appendFileSync(file, block);
      const { events, rejected, warnings } = await space.add(file);
      added.push([events, rejected, /no line end yet/.test(String(warnings))]);
    }
    expect(added).toEqual([
      [0, 0, true],
      [0, 0, true],
      [2, 0, true],
      [1, 0, false],
    ]);
    expect(await space.query("SELECT samples, mean FROM windows")).toEqual([{ samples: 4, mean: 250 }]);
  });

  it("that grows without ever ending in a line end is read to its end", async () => {
    const space = stream();
    for (const count of [1, 2, 3]) {
      const text = eventsCsv(range(count).map((i) => ["a", i, 1])).trimEnd();
      expect(await space.add(space.file("a.csv", text))).toMatchObject({ events: 1, warnings: [] });
    }
  });

  it("without rows is no fault, and is read once it has some", async () => {
    const space = stream();
    await space.drop(events);
    expect(await space.drop([], { name: "new.csv" })).toMatchObject({ events: 0, files: 1 });
    expect(await space.drop([["a", 1, 1]], { name: "new.csv" })).toMatchObject({ events: 1 });
  });

  it("is remembered among hundreds", async () => {
    const space = stream();
    const write = (i) => space.file(`in/${i}.csv`, eventsCsv([["a", 0, i]]));
    for (const count of [100, 200, 210]) {
      range(count).forEach(write);
      await space.add(join(space.folder, "in"));
      expect(await space.total()).toBe(count);
    }
  });
});

describe("a job's settings", () => {
  it("pass to later drops", async () => {
    const space = stream(OPEN);
    await space.drop([["a", 0, 1]], { id: ["host"], every: "1h", lateness: "2h", where: "delay < 10" });
    const result = await space.drop([
      ["a", 30, 1],
      ["a", 31, 10],
    ]);
    expect(result).toMatchObject({ events: 1, filtered: 1, watermark: "2024-03-03T22:30:00.000Z" });
    expect(await space.query("SELECT samples FROM windows")).toEqual([{ samples: 2 }]);
  });

  it("may name a nested column by its last part each time", async () => {
    const space = stream({ id: ["country"], value: ["pdd"] });
    const event = (pdd) => JSON.stringify({ time: T0, place: { country: "us" }, call: { pdd } });
    for (const pdd of range(3)) await space.add(space.file(`${pdd}.jsonl`, `${event(pdd)}\n${event(9)}\n`));
    expect(await space.query("SELECT series_id, samples FROM windows")).toEqual([{ series_id: "us", samples: 6 }]);
  });

  it.each([
    [{ every: "1m" }, "made with --every 5m, and cannot go on with --every 1m"],
    [{ id: ["delay"] }, "--id host"],
    [{ rollup: [] }, "--rollup 1h,1d"],
  ])("cannot change to %j", async (settings, message) => {
    const space = stream();
    await space.drop([["a", 0, 1]]);
    const before = space.snapshot();
    await expect(space.drop([["a", 1, 1]], settings)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(message),
    });
    expect(space.snapshot()).toEqual(before);
  });

  it.each([
    [eventsCsv([["a", 0, 1]]), { rollup: ["7m"] }, "--rollup 7m cannot be made of windows of 5m"],
    [eventsCsv([["a", 0, 1]]), { where: "delay > 5" }, "e.csv: 1 row left out by --where"],
    [eventsCsv([["a", 0, 1]]), { every: "7m", rollup: ["1w"] }, "--rollup 1w cannot be made of windows of 7m"],
    [eventsCsv([["a", 0, 1]]), { every: "45m", timezone: "Europe/Paris" }, "would overlap when the clocks change"],
    [
      "host,metric,time,delay\na,x,2024-01-01,1\na,y,2024-01-01,2\n",
      { id: ["host", "metric"], derive: ["z=x-y"] },
      "combines rows",
    ],
    [eventsCsv([["a", 0, 1]]), { lateness: "99999999w" }, "up to 100 years"],
    ["x,y\n1,2\n3,4\n", OPEN, "Windows need the time of each event"],
  ])("are not fixed by a first drop that cannot work", async (content, settings, message) => {
    const space = stream();
    await expect(space.add(space.file("e.csv", content), settings)).rejects.toThrow(message);
    expect(existsSync(space.store)).toBe(false);
  });
});

it("keeps few files after many drops, lists them for Athena, and loses none to prune", async () => {
  const space = stream({ every: "1m", lateness: "0s", rollup: [] });
  const id = "é|1";
  for (const minute of range(70)) await space.drop([[id, minute, minute]]);
  const before = await space.query("FROM windows ORDER BY window_start");
  expect(before.map(({ series_id, mean }) => [series_id, mean])).toEqual(range(70).map((minute) => [id, minute]));
  const listed = readFileSync(join(space.store, "current/windows/default/manifest"), "utf8").trim().split("\n");
  expect(listed.length).toBeLessThanOrEqual(8);
  expect(listed.every(existsSync)).toBe(true);
  expect(await space.strays()).toEqual([]);

  expect(await pruneRuns(space, { keep: 0, since: Date.now() + 1 }, false)).toHaveLength(69);
  expect(await space.query("FROM latest_windows ORDER BY window_start")).toEqual(before);
  expect(await space.add(join(space.folder, "in"))).toMatchObject({ events: 0, repeats: 70 });
});

it.each([5, 60])(
  "finds a step in points that come every %i minutes, and gives no all-clear before it could",
  async (step) => {
    const space = stream();
    const points = (from, to) =>
      range(to - from).map((i) => ["a", (from + i) * step, (from + i < 250 ? 10 : 1000) + (i % 3)]);
    const first = await space.drop(points(0, 5));
    expect(first.tested).toBe(0);
    expect(readFileSync(first.report, "utf8")).toContain("Nothing can be said of trends yet");
    expect(await space.drop(points(5, 250))).toMatchObject({ tested: 242, strongTrends: [] });
    const { strongTrends } = await space.drop(points(250, 500));
    expect(strongTrends).toMatchObject([
      { windowStart: new Date(T0 + 250 * step * MINUTE).toISOString(), direction: "up" },
    ]);
  },
);

it("learns a move that comes each working day by the local clock, over drops as in one", async () => {
  const space = stream({ every: "15m", timezone: "Europe/Paris" });
  // From Thursday 28 March. The clocks go forward on Sunday, and the delay doubles from 9:00 to 17:00 in Paris.
  const day = (number) =>
    range(1440).map((minute) => {
      const hour = minute / 60 + (number < 3 ? 1 : 2);
      const isBusy = ![2, 3].includes(number) && hour >= 9 && hour < (number === 5 ? 12 : 17);
      return ["a", 1440 * (24 + number) + minute, (isBusy ? 200 : 100) + (minute % 15)];
    });
  const strong = [];
  for (const number of range(6)) strong.push(...(await space.drop(day(number))).strongTrends);
  expect(strong.map(({ windowStart }) => windowStart.slice(5, 16)).sort()).toEqual([
    ...["03-28T08:00", "03-28T16:00", "03-29T08:00", "03-29T16:00"],
    "04-02T10:00",
  ]);
  await space.drop(range(6).flatMap(day), { job: "batch" });
  expect(await space.tables()).toEqual(await space.tables("batch"));
});

it("learns a weekly move in two weeks, and still finds it on another day", async () => {
  const space = stream({ every: "1h" });
  // The delay doubles from 2:00 to 5:00 each Wednesday, and on the fourth Friday.
  const week = (number) =>
    range(7 * 24 * 20).map((i) => {
      const [day, hour] = [7 * number + Math.floor(i / 480), Math.floor(i / 20) % 24];
      const isBusy = (day % 7 === 2 || day === 25) && hour >= 2 && hour < 5;
      return ["a", 7 * 1440 * number + 3 * i, (isBusy ? 200 : 100) + (i % 20)];
    });
  const rises = [];
  for (const number of range(4)) {
    const { strongTrends } = await space.drop(week(number));
    rises.push(...strongTrends.filter(({ direction }) => direction === "up"));
  }
  expect([...new Set(rises.map(({ windowStart }) => windowStart.slice(5, 10)))]).toEqual(["03-06", "03-13", "03-29"]);
});

it("announces a strong trend once, and marks it in the report", async () => {
  const space = stream();
  const id = "<b>a";
  const events = (from, to, level) => range(100 * (to - from)).map((i) => [id, from + i / 100, level + (i % 10)]);
  expect((await space.drop(events(0, 20, 100))).strongTrends).toEqual([]);
  const { strongTrends, report } = await space.drop(events(20, 22, 200));
  expect(strongTrends).toMatchObject([{ seriesId: id, windowStart: "2024-03-04T00:20:00.000Z", direction: "up" }]);
  expect(Math.abs(strongTrends[0].delta - 100)).toBeLessThan(3.1);
  expect((await space.drop(events(22, 24, 200))).strongTrends).toEqual([]);
  const page = readFileSync(report, "utf8");
  expect(page).toContain("<b>&lt;b&gt;a</b> went up at 2024-03-04 00:20");
  expect(page.match(/"shape":"dot"[^}]*"tone":"alert"/g)).toHaveLength(1);
});
