// Generated files with the traits of real exports that are easy to misread.

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { measureOf } from "../../shared/core/units.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { inspected } from "../values/support.ts";
import { read, valuesOf } from "./support.ts";

const [MINUTE, HOUR, DAY] = [6e4, 36e5, 864e5];
/** A Monday. */
const START = Date.UTC(2025, 2, 3);
const iso = (time) => new Date(time).toISOString().replace(".000", "");
const day = (i) => iso(START + i * DAY).slice(0, 10);
const weekday = (time) => ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"][new Date(time).getUTCDay()];
const wave = (i, level = 50) => (level + 9 * Math.sin(i / 7) + ((i * 7) % 5) / 4).toFixed(2);
const csv = (header, rows) => [header, ...rows.flat()].filter(Boolean).join("\n");
const times = (count, rowAt) => range(count).map(rowAt);
const counts = ({ series }) => Object.fromEntries(Object.entries(series).map(([id, { length }]) => [id, length]));

describe("the series", () => {
  it.each([
    [
      "a row counter named like an id",
      csv(
        "created_at,entry_id,temp,hum",
        times(300, (i) => `${iso(START + i * MINUTE)},${i + 1},${wave(i)},${wave(i + 9)}`),
      ),
      { hum: 300, temp: 300 },
    ],
    [
      "a number that is mostly blank",
      csv(
        "time,cpu,Process ID,disk",
        times(60, (i) => `${iso(START + i * MINUTE)},${wave(i)},${i < 50 ? "" : 812},${wave(i + 3)}`),
      ),
      { cpu: 60, disk: 60 },
    ],
    [
      "a measure named id",
      csv(
        "time,us,id",
        times(120, (i) => `${iso(START + i * 1000)},${((i * i * 7) % 127) % 11},${100 - (((i * i * 7) % 127) % 11)}`),
      ),
      { id: 120, us: 120 },
    ],
    [
      "a weekday's name",
      csv(
        "date,giorno,visits,orders",
        times(140, (i) => `${day(i)},${weekday(START + i * DAY)},${wave(i)},${wave(i + 4)}`),
      ),
      { orders: 140, visits: 140 },
    ],
    [
      "a flag",
      csv(
        "date,day use,night use,Estimated?",
        times(90, (i) => `${day(i)},${wave(i)},${wave(i + 4)},${i % 9 ? "Nee" : "Ja"}`),
      ),
      { "day use": 90, "night use": 90 },
    ],
    [
      "two kinds of product",
      csv(
        "date,price,type,region",
        times(30, (i) =>
          ["plain,east", "plain,west", "organic,east", "organic,west"].map(
            (id, k) => `${day(7 * i)},${wave(i, 20 + k)},${id}`,
          ),
        ),
      ),
      { "organic|east": 30, "organic|west": 30, "plain|east": 30, "plain|west": 30 },
    ],
    [
      "bookkeeping",
      csv(
        "time,RECORD,interval,account id,volts,amps",
        times(40, (i) => `${iso(START + i * HOUR)},${900 + i},3600,77123,${wave(i)},${wave(i + 2)}`),
      ),
      { "77123|amps": 40, "77123|volts": 40 },
    ],
    [
      "the time again, as a number",
      csv(
        "time,key,hits,cpu",
        times(40, (i) => `${iso(START + i * HOUR)},${START + i * HOUR},${wave(i)},${wave(i + 2)}`),
      ),
      { cpu: 40, hits: 40 },
    ],
    [
      "an Hour that holds hundreds",
      csv(
        "date,Hour,Minute",
        times(60, (i) => `${day(i)},${200 + ((i * 37) % 90)},${900 + ((i * 53) % 70)}`),
      ),
      { Hour: 60, Minute: 60 },
    ],
    [
      "addresses that are asked in turn, and no header",
      csv(
        "",
        times(12, (i) =>
          [1, 2].map((host) => `${iso(START + i * i * MINUTE + host * 900)},192.0.2.${host},${wave(i)}`),
        ),
      ),
      { "192.0.2.1": 12, "192.0.2.2": 12 },
    ],
    [
      "machines that report at random, and no header",
      csv(
        "",
        times(60, (i) => `${iso(START + i * MINUTE)},web-0${i % 5 < 2 ? 1 : 2},${(i * 37) % 50}.5`),
      ),
      { "web-01": 24, "web-02": 36 },
    ],
    [
      "an id's name in one word",
      csv(
        "itemid,clock,value",
        times(20, (i) => [7, 31, 40].map((id) => `${id},${START / 1000 + 60 * i + id},${wave(i)}`)),
      ),
      { 7: 20, 31: 20, 40: 20 },
    ],
    [
      "seconds since the start, and no header",
      csv(
        "",
        times(12, (i) => `${i}.00${i % 7}1,${wave(i)},${wave(i + 3)}`),
      ),
      { "column 2": 12, "column 3": 12 },
    ],
    [
      "milliseconds since the start, and no header",
      csv(
        "",
        times(12, (i) => `${500 * (i + 1)},${wave(i)},${wave(i + 3)}`),
      ),
      { "column 2": 12, "column 3": 12 },
    ],
    [
      "a spreadsheet's days under an odd header",
      csv(
        "Service,Compute,Storage",
        times(12, (i) => `${45_719 + i},${wave(i)},${wave(i + 3)}`),
      ),
      { Compute: 12, Storage: 12 },
    ],
    [
      "a wider table above",
      csv(
        "latitude,longitude,elevation,zone\n52.5,13.4,38,GMT\n\ntime,heat,rain",
        times(30, (i) => `${iso(START + i * HOUR)},${wave(i)},0`),
      ),
      { heat: 30, rain: 30 },
    ],
  ])("are right in spite of %s", async (_, text, expected) => {
    const found = await read(text);
    expect(counts(found)).toEqual(expected);
    expect(found.rejects).toEqual([]);
  });

  it("have the labels that only metrics far down the file fill", async () => {
    const ids = [...times(30, (i) => `cpu,p${i},,`), "free,,db,/a", "free,,db,/b"];
    const rows = ids.map((id, k) => times(600, (i) => `${START / 1000 + 60 * i},${id},${wave(i + k)}`));
    const found = await read(csv("time,metric,pod,instance,mountpoint,value", rows));
    expect(Object.values(counts(found))).toEqual(Array(32).fill(600));
  });

  it.each([700, 3000])(
    "have every label that tells series of %i points apart, in a file sorted by series",
    async (points) => {
      const ids = ["db,locks", "db,sessions", "shop,latency", "shop,errors", "cart,latency", "cart,sessions"];
      const rows = ids.map((id, k) => times(points, (i) => `${START / 1000 + 60 * i},${id},${wave(i + k)}`));
      expect(Object.values(counts(await read(csv("time,service,metric,value", rows))))).toEqual(Array(6).fill(points));
    },
  );

  it("are the same whatever the rows' number, the columns' order, and added bookkeeping", async () => {
    const tables = [
      { labels: {}, measures: ["heat", "flow"] },
      { labels: { host: ["a", "b", "c"] }, measures: ["cpu"] },
      { labels: { zone: ["north", "south"], tier: ["web", "db", "cache"] }, measures: ["cpu", "disk"] },
      { labels: { store: [11, 25, 40] }, measures: ["takings"] },
    ];
    const extras = {
      "row counter": ["line_no", (row) => row + 1],
      "counter named like an id": ["entry_id", (row) => row + 5000],
      constant: ["unit", () => "metric"],
      weekday: ["weekday", (_, time) => weekday(time)],
      month: ["Month", (_, time) => new Date(time).getUTCMonth() + 1],
      year: ["year", (_, time) => new Date(time).getUTCFullYear()],
    };
    const property = fc.asyncProperty(
      fc.constantFrom(...tables),
      fc.constantFrom(8, 20, 75, 400, 2500),
      fc.subarray(Object.values(extras)),
      fc.boolean(),
      fc.nat(),
      async ({ labels, measures }, steps, added, isByTime, seed) => {
        const entities = Object.values(labels).reduce(
          (all, cells) => all.flatMap((some) => cells.map((cell) => [...some, cell])),
          [[]],
        );
        const points = entities.flatMap((entity, k) => times(steps, (i) => ({ entity, k, i, time: START + i * DAY })));
        if (isByTime) points.sort((a, b) => a.i - b.i);
        const header = ["date", ...Object.keys(labels), ...measures, ...added.map(([name]) => name)];
        const rows = points.map(({ entity, k, i, time }, row) => [
          day(i),
          ...entity,
          ...measures.map((_, m) => wave(i + 5 * m, 20 + 9 * k)),
          ...added.map(([, cellAt]) => cellAt(row, time)),
        ]);
        const random = seededRandom(seed);
        const order = header.map((_, i) => [random(), i]).sort(([a], [b]) => a - b);
        const found = await read([header, ...rows].map((cells) => order.map(([, i]) => cells[i])).join("\n"));
        expect([found.roles.time, found.roles.id.toSorted()]).toEqual(["date", Object.keys(labels).sort()]);
        expect(Object.values(counts(found))).toEqual(Array(entities.length * measures.length).fill(steps));
      },
    );
    await fc.assert(property, { seed: 27, numRuns: 80 });
  });
});

it("takes a semicolon in a very wide header for part of a name", async () => {
  const header = `host;site,${times(2000, (i) => new Date(START + i * 300_000).toISOString())}`;
  const rows = times(3, (host) => `h${host},${times(2000, (i) => (i * 7 + host) % 11)}`);
  expect(await inspected(csv(header, rows))).toMatchObject({ series: 3, points: 6000 });
});

describe("events", () => {
  it.each([
    "timeStamp,elapsed,label,responseCode,success,threadName",
    "timestamp,elapsed,label,RESPONSECODE,SUCCESS,THREADNAME",
  ])("of a load test are grouped by request, with the share that failed, under %s", async (header) => {
    const rows = times(1800, (i) => {
      const label = ["home", "cart", "search"][Math.floor(i / 5) % 3];
      const outcome = label === "search" ? "500,false" : "200,true";
      return `${START + i * 20 + ((i * 7) % 13)},${100 + ((i * 31) % 90)},${label},${outcome},Users 1-${i % 5}`;
    });
    const found = await inspected(csv(header, rows));
    expect(found.chosen).toMatchObject({ id: ["label"], value: ["count", "elapsed", "failed"], eachRow: "event" });
    expect(found.warnings).toContain('Failed: all 600 events of "search".');
  });

  it("of a till are counted by item, with 0 for a day without any", async () => {
    const sold = (i) => ["apple", "apple", "apple", ...(i === 5 ? [] : ["plum", "plum"])];
    let receipt = 0;
    const rows = times(20, (i) =>
      sold(i).map((item, k) => `${day(i)},${10 + k}:${10 + ((i * 17 + k * 29) % 49)}:00,${++receipt},${item}`),
    );
    const found = await read(csv("Date,Time,Transaction,Item", rows));
    expect(valuesOf(found)).toEqual({ apple: Array(20).fill(3), plum: times(20, (i) => (i === 5 ? 0 : 2)) });
  });

  it.each([
    ["Service total", "Total costs($)"],
    ["サービスの合計", "合計($)"],
  ])("of a bill have no charge where a cell is blank, and no series for %s", async (totalRow, totalColumn) => {
    const rows = times(
      12,
      (i) => `${day(i)},${(i % 3) + 1},0.5,${i === 2 ? 9 : ""},${(i % 3) + 1.5 + (i === 2 ? 9 : 0)}`,
    );
    const found = await read(csv(`Service,Compute($),Storage($),Tax($),${totalColumn}\n${totalRow},24,6,9,39`, rows));
    expect(valuesOf(found)).toEqual({
      "Compute($)": times(12, (i) => (i % 3) + 1),
      "Storage($)": Array(12).fill(0.5),
      "Tax($)": times(12, (i) => (i === 2 ? 9 : 0)),
    });
  });

  it("are not made of samples that several files have for the same days", async () => {
    const file = (k) =>
      csv(
        "date,low,high",
        times(60, (i) => `${day(i)},${Math.round(wave(i, k))},${Math.round(wave(i, k + 9))}`),
      );
    const { roles } = await read({ "a.csv": file(20), "b.csv": file(50) }, { aggregate: "max" });
    expect(roles.id).toEqual([]);
  });
});

describe("times", () => {
  it.each([
    ["a zone in the header", "Time (UTC+02:00)", ["2025-03-17 10:00", "2025-03-17 11:00"], "2025-03-17T08:00:00Z"],
    [
      "a Windows log's offset",
      "(PDH-CSV 4.0) (CET)(-60)",
      ["03/17/2025 10:00:00.000", "03/17/2025 10:00:15.000"],
      "2025-03-17T09:00:00Z",
    ],
    ["seconds of one digit", "time", ["17.3.2025 17:50:1.041", "17.3.2025 17:50:2.5"], "2025-03-17T17:50:01.041Z"],
    [
      "firsts of months",
      "date",
      times(14, (i) => `${(i % 12) + 1}/1/${2020 + Math.floor(i / 12)}`).slice(1),
      "2020-02-01T00:00:00Z",
    ],
    [
      "spans",
      "time",
      ["17.03.2025 00:00 - 17.03.2025 01:00", "17.03.2025 01:00 - 17.03.2025 02:00"],
      "2025-03-17T00:00:00Z",
    ],
    ["a compact hour", "MESS_DATUM", ["2025031709", "2025031710"], "2025-03-17T09:00:00Z"],
  ])("are read with %s", async (_, name, cells, first) => {
    const { series } = await read(
      csv(
        `"${name}",load`,
        cells.map((cell, i) => `${cell},${9 - (i % 3)}`),
      ),
    );
    expect([series.f[0][0], series.f.length]).toEqual([first, cells.length]);
  });

  it.each([undefined, "%d-%m %H:%M:%S"])("with no year keep their days, by the format %s", async (timeFormat) => {
    const rows = times(72, (i) => `${17 + Math.floor(i / 24)}-03 ${String(i % 24).padStart(2, "0")}:00:00,${wave(i)}`);
    const { series } = await read(csv('"Date:","17 Mar 2025 00:00:00 UTC"\n\ntime,usr', rows), { timeFormat });
    expect(series.f.map(([time]) => time)).toEqual(times(72, (i) => iso(Date.UTC(2025, 2, 17, i))));
  });

  it("with no year take it from a date in a path, whatever their own order", async () => {
    const { series } = await read(
      csv("saved to /runs/20250317/a.csv\n\ntime,usr", ["17-03 10:00:00,5", "17-03 10:00:05,4"]),
    );
    expect(series.f[0]).toEqual(["2025-03-17T10:00:00Z", 5]);
  });

  it("may be a spreadsheet's day and a clock, with no header", async () => {
    const { series } = await read("45719,23:00:00,5.5\n45720,00:00:00,4.5\n");
    expect(series.f.map(([time]) => time)).toEqual(["2025-03-03T23:00:00Z", "2025-03-04T00:00:00Z"]);
  });

  it("may be a date and a half hour's number", async () => {
    const { series } = await read(
      csv(
        "date,settlement_period,demand",
        times(96, (i) => `${day(i >= 48)},${(i % 48) + 1},${wave(i)}`),
      ),
    );
    expect(series.f.map(([time]) => time)).toEqual(times(96, (i) => iso(START + i * 30 * MINUTE)));
  });

  it("are compact dates, and not a temperature called T", async () => {
    const rows = times(40, (i) => `${day(i).replaceAll("-", "")},${90 + ((i * 7) % 11)}`);
    expect((await read(csv("YYYYMMDD,T", rows))).series.f[1]).toEqual(["2025-03-04T00:00:00Z", 97]);
  });
});

it("reads commas among whole numbers as separating thousands", async () => {
  const rows = times(30, (i) => `${day(i)},"1,${400 + ((i * 7) % 30)}",${900 - ((i * 3) % 7)}`);
  expect(valuesOf(await read(csv("date,loads,visits", rows))).loads.slice(0, 2)).toEqual([1400, 1407]);
});

it("reads sizes and processor time that have one letter, and leaves networks and windows as labels", async () => {
  const rows = [`${day(0)},4G,5m,250m,1.5G`, `${day(1)},4G,5m,2,512M`];
  const found = await read(csv("date,network,window,cpu,used", rows));
  expect(valuesOf(found)).toEqual({ cpu: [0.25, 2], used: [1.5 * 2 ** 30, 2 ** 29] });
  expect(found.attributes.cpu).toEqual({ network: "4G", window: "5m" });
});

it.each([
  ["95%", ""],
  ["login|99.9%", ""],
  ["CPU %", "%"],
  ["cpu0%", "%"],
])("gives the metric %s the unit %j", (name, unit) => {
  expect(measureOf(name, {}).unit).toBe(unit);
});

describe("JSON", () => {
  const points = { "2025-03-03T00:00:00Z": 5, "2025-03-04T00:00:00Z": 3 };
  const listed = (pointOf) => Object.entries(points).map(pointOf);
  it.each([
    ["keys that are times", [{ host: "a", dps: points }]],
    ["objects under such keys", { host: "a", days: Object.fromEntries(listed(([time, cpu]) => [time, { cpu }])) }],
    [
      "lists within lists",
      { value: [{ host: "a", timeseries: [{ data: listed(([time, average]) => ({ time, average })) }] }] },
    ],
    ["a list for each time", { results: listed(([time, cpu]) => ({ time, groups: [{ host: ["a"], cpu }] })) }],
  ])("may have its points in %s", async (_, value) => {
    expect((await read(JSON.stringify(value, null, 1))).series).toEqual({ a: Object.entries(points) });
  });
});

it("keeps the labels that first come late in a long reply", async () => {
  const values = times(2000, (i) => [START / 1000 + 60 * i, "1.000000000000000000000000000000000000000000000000"]);
  const result = [...times(70, (i) => ({ pod: `p${i}` })), { disk: "sda" }].map((metric) => ({ metric, values }));
  const { attributes, warnings } = await read(JSON.stringify({ data: { result } }));
  expect([attributes["disk=sda"].disk, warnings]).toEqual(["sda", []]);
});

describe("what pull writes", () => {
  const header = `labels,metric,host,${times(6, (i) => iso(START + i * HOUR))}`;
  const pulled = csv(header, ["host=a,cpu,a,,,,,,7", "host=b,cpu,b,1,3,2,5,4,6", "host=total,cpu,total,6,5,4,3,2,1"]);

  it("has only data below its header", async () => {
    const found = await read(pulled);
    expect([counts(found), found.warnings]).toEqual([{ "host=a|cpu": 1, "host=b|cpu": 6, "host=total|cpu": 6 }, []]);
  });

  it("keeps a series that begins late when a spreadsheet has saved it again", async () => {
    const rows = [`+Inf${",".repeat(20)}7`, ...[0.1, 0.5].map((le) => `${le},${times(20, (i) => wave(i))}`)];
    const text = csv(
      `name,le,${times(20, day)}`,
      rows.map((row, i) => `s${i},${row}`),
    );
    expect(counts(await read(text.replaceAll(",", ";"), { id: ["name"] }))).toEqual({ s0: 1, s1: 20, s2: 20 });
  });

  it("has no series for the fence that closes it in a message", async () => {
    const found = await read(`\`\`\`csv\n${pulled}\n\`\`\`\n`);
    expect(counts(found)).toEqual({ "host=a|cpu": 1, "host=b|cpu": 6, "host=total|cpu": 6 });
  });

  it("is filtered by time", async () => {
    const found = await read(pulled, { where: "time >= '2025-03-03 04:00' AND host = 'b'" });
    expect(valuesOf(found)).toEqual({ "host=b|cpu": [4, 6] });
  });
});

describe("a column that only some files have", () => {
  const files = {
    "1.csv": csv(
      "host,time,cpu",
      times(3, (i) => `a,${day(i)},${9 - i}`),
    ),
    "2.csv": csv(
      "host,disk,time,cpu",
      times(3, (i) => `b,sda,${day(i)},${5 - i}`),
    ),
  };

  it("serves --where and --id", async () => {
    expect(valuesOf(await read(files, { where: "disk = 'sda'" }))).toEqual({ b: [5, 4, 3] });
    expect(valuesOf(await read(files, { id: ["host", "disk"] }))).toEqual({ "a|": [9, 8, 7], "b|sda": [5, 4, 3] });
  });

  it("is not mistaken for one that none has", async () => {
    await expect(read(files, { id: ["hots"] })).rejects.toThrow('no column "hots" for --id. Did you mean "host"?');
  });
});

it.each([
  ["at the start of a row", (row) => `"${row}`, (row) => row.replace(",", '",')],
  ["before a value", (row) => row.replace(/,(?=[^,]*$)/, ',"'), (row) => `${row}"`],
])("refuses two stray quotes 6,000 lines apart, %s", async (_, open, close) => {
  const rows = times(9000, (i) => `h${i % 30},${iso(START + Math.floor(i / 30) * MINUTE)},${wave(i)}`);
  const text = csv("host,time,cpu", rows.with(1000, open(rows[1000])).with(7000, close(rows[7000])));
  for (const splitBytes of [2 ** 23, 2 ** 15]) {
    await expect(read(text, { splitBytes })).rejects.toThrow(
      "line 1002: a quote opens and is only closed 6,000 rows later",
    );
  }
});

describe("advice", () => {
  const twelveHours = times(48, (i) => `${day(0)} ${Math.floor(i / 2) % 12 || 12}:${i % 2 ? 30 : "00"},${wave(i)}`);
  it.each([
    ["dates in either order", csv("date,load", ["01/02/2025,5", "02/02/2025,3"]), /--time-format dmy/, 2],
    ["a comma that may be either mark", csv("date;load", [`${day(0)};1,500`, `${day(1)};1,250`]), /--decimal \./, 2],
    ["a clock without AM and PM", csv("time,load", twelveHours), /--aggregate mean/, 48],
    [
      "no numbers",
      csv(
        "time,note",
        times(3, (i) => `${day(i)},fine`),
      ),
      /--each-row event/,
      3,
    ],
    ["records with a time that is none", csv("time,size,cost", ["soon,1,2", "later,3,4"]), /--layout table/, 2],
    [
      "many unreadable values",
      csv(
        "date,load",
        times(40, (i) => `${day(i)},${i % 4 ? wave(i) : "oops"}`),
      ),
      /--max-rejects [\d.]*\d/,
      30,
    ],
  ])("for %s works when it is followed", (_, text, advice, points) => {
    const space = workspace();
    const file = space.file("f.csv", text);
    const refusal = space.cli(["inspect", file]);
    expect([refusal.status, refusal.stderr]).toEqual([2, expect.stringMatching(advice)]);
    const { stdout } = space.cli(["inspect", file, "--json", ...advice.exec(refusal.stderr)[0].split(" ")]);
    expect(JSON.parse(stdout).points).toBe(points);
  });

  it.each([
    ["prose", "Dear all,\nthe server is fine.\nRegards\n", "is not laid out in a way that seriesflock reads"],
    ["sentences with numbers", "sent 64 bytes\nsent 12 bytes\nlost 3 bytes\n", "is not laid out in a way"],
    ["a database", "SQLite format 3\0\x10\0\x01\x01", "It is an SQLite database"],
  ])("for %s says that it is not read", async (_, text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});
