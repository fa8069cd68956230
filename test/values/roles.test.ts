import { describe, expect, it } from "vitest";
import { inspect } from "../../cli/library.ts";
import { readableId } from "../../shared/core/wording.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { read } from "../read/support.ts";
import { csv, HOUR, range, START } from "../support/fleets.ts";
import { DATA, data, workspace } from "../support/workspace.ts";
import { dayOf, inspected } from "./support.ts";

const random = seededRandom(5);
const some = () => (100 * random()).toFixed(1);
const pick = (items) => items[Math.floor(random() * items.length)];
const at = (hours) => new Date(START + hours * HOUR).toISOString();
const grid = (ids, length, rowOf) => ids.flatMap((id) => range(length).map((i) => rowOf(id, i)));

/** The flags that `inspect` prints must read the input as no flags did. */
async function expectReading(content, expected) {
  const found = await inspected(content);
  expect(found).toMatchObject({ duplicates: 0, rejected: 0, warnings: [], ...expected });
  const pasted = Object.entries(found.chosen).filter(([, value]) => value !== undefined);
  expect((await inspected(content, Object.fromEntries(pasted))).preview).toEqual(found.preview);
}

describe("a text that changes from row to row is no id, and a row number no metric", () => {
  const header = "No,year,month,day,hour,dust,temp,wind,place";
  const rowsOf = (place, length = 96) =>
    range(length).map((i) => {
      const date = new Date(START + i * HOUR);
      const parts = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), date.getUTCHours()];
      return `${i + 1},${parts},${some()},${some()},${pick(["N", "NE", "E", "SE", "S", "SW", "W", "NW"])},${place}`;
    });
  const places = ["north", "south", "east"];
  const expected = { series: 6, chosen: { id: ["place"], value: ["dust", "temp"] } };

  it.each([
    [
      "in one file",
      () =>
        csv(
          places.flatMap((place) => rowsOf(place)),
          header,
        ),
    ],
    [
      "in any order",
      () =>
        csv(
          places.flatMap((place) => rowsOf(place)).sort(() => random() - 0.5),
          header,
        ),
    ],
    [
      "where the first rows show little of the second place",
      () =>
        csv(
          places.flatMap((place) => rowsOf(place, 2100)),
          header,
        ),
    ],
    [
      "in a file for each place",
      () => Object.fromEntries(places.map((place) => [`${place}.csv`, csv(rowsOf(place), header)])),
    ],
  ])("%s", (_, content) => expectReading(content(), expected));

  it("where only the files' names tell the places apart, and the weather lasts for hours", async () => {
    const sky = (i) => ["sun", "cloud", "rain"][Math.floor(i / 11) % 3];
    const files = places.map((place) => [
      `${place}.csv`,
      csv(
        range(99).map((i) => `${at(i)},${sky(i)},${some()}`),
        "time,sky,temp",
      ),
    ]);
    expect(Object.keys((await read(Object.fromEntries(files))).series)).toEqual(places.toSorted());
  });

  it("but things that report in turn keep their ids", () =>
    expectReading(
      csv(
        range(90).map((i) => `${at(i)},${"abc"[i % 3]},${some()}`),
        "time,probe,value",
      ),
      { series: 3 },
    ));

  it("and windows still counts events by a text that differs at random", async () => {
    const space = workspace();
    const file = space.file(
      "f.csv",
      csv(
        range(90).map((i) => `${at(i / 60)},${pick(["get", "put"])},${some()}`),
        "time,verb,ms",
      ),
    );
    expect(JSON.parse(space.cli(["windows", file, "--json"]).stdout)).toMatchObject({ series: 2, points: 90 });
  });
});

describe("calendar parts beside a date", () => {
  const MONTHS = ["January", "February", "March", "April", "May"];
  it("are neither ids nor metrics", () => {
    const rows = grid([1, 2, 3], 20, (store, week) => {
      const month = Number(dayOf(7 * week).slice(5, 7));
      return `${store},${dayOf(7 * week)},${some()},2026,${MONTHS[month - 1]},Q${Math.ceil(month / 3)},${week + 2}`;
    });
    return expectReading(csv(rows, "Store,Date,Sales,Year,Month,Quarter,Week"), {
      series: 3,
      chosen: { id: ["Store"], value: ["Sales"] },
    });
  });

  it("are left out of a wide file, where a measure with such a name stays", () =>
    expectReading(
      csv(
        range(20).map((day) => `${dayOf(day)},2026,${some()},${some()}`),
        "date,year,day,night",
      ),
      {
        chosen: { layout: "columns", value: ["day", "night"] },
      },
    ));
});

describe("ids", () => {
  it.each([
    ["rack", ["12_1_1", "12_1_2", "12_10_11"]],
    ["version", ["10.11.12", "10.11.13", "10.12.14"]],
    ["cohort", ["2024-01", "2024-02", "2024-03"]],
  ])("that look like dates stay ids, as a %s", async (name, ids) => {
    const found = await read(
      csv(
        grid(ids, 12, (id, i) => `${id},${at(i)},${some()}`),
        `${name},when,load`,
      ),
    );
    expect(Object.keys(found.series).sort()).toEqual(ids.toSorted());
  });

  const sensors = (prefix = "") => grid(["s1", "s2"], 12, (id, i) => `${prefix}${id},${at(i)},${some()}`);

  it("gain the column that tells one file's series from another's", () => {
    const header = "hall,sensor,time,value";
    return expectReading(
      { "1.csv": csv(sensors("a,"), header), "2.csv": csv(sensors("b,"), header) },
      { series: 4, chosen: { id: ["hall", "sensor"] } },
    );
  });

  it("gain the file's name where no column does", () => {
    const header = "sensor,time,value";
    return expectReading(
      { "a.csv": csv(sensors(), header), "b.csv": csv(sensors(), header) },
      { series: 4, chosen: { id: ["file", "sensor"] } },
    );
  });

  it("stay as they are for an export that was saved twice", async () => {
    const content = csv(sensors());
    expect(await inspected({ "a.csv": content, "b.csv": content })).toMatchObject({ series: 2, duplicates: 24 });
  });

  it.each([
    ["a||cpu", "a|cpu"],
    ["|a|", "a"],
    ["a\\||b", "a\\||b"],
  ])("such as %s are shown as %s", (id, shown) => {
    expect(readableId(id)).toBe(shown);
  });
});

describe("times", () => {
  const two = (number) => String(number).padStart(2, "0");
  it.each([
    ["Year,Month", (i) => `${2020 + Math.floor(i / 12)},${(i % 12) + 1}`, "2020-01-01", "2022-06-01", "1mo"],
    ["Year,Quarter", (i) => `${2020 + (i >> 2)},Q${(i % 4) + 1}`, "2020-01-01", "2027-04-01", "3mo"],
    ["Year,Week", (i) => `2021,${i + 1}`, "2021-01-04", "2021-07-26", "1w"],
    ["yearweek", (i) => (i < 10 ? `2020${44 + i}` : `2021${two(i - 9)}`), "2020-10-26", "2021-05-17", "1w"],
    ["period", (i) => `${2020 + Math.floor(i / 12)}${two((i % 12) + 1)}`, "2020-01-01", "2022-06-01", "1mo"],
  ])("are read from %s, beside numbered stores", (header, timeOf, start, end, step) =>
    expectReading(
      csv(
        grid([7, 8, 9], 30, (store, i) => `${store},${timeOf(i)},${some()}`),
        `store,${header},units`,
      ),
      {
        ...{ layout: "long", series: 3, points: 90, step, gaps: 0 },
        ...{ start: `${start}T00:00:00Z`, end: `${end}T00:00:00Z` },
      },
    ),
  );

  it.each(["unit,cycle,heat", "pump,outing,heat"])("are numbered steps in %s", (header) =>
    expectReading(
      csv(
        [1, 2, 3].flatMap((unit) => range(10 + 5 * unit).map((i) => `${unit},${i + 1},${some()}`)),
        header,
      ),
      {
        ...{ layout: "long", series: 3, points: 60, start: null },
      },
    ),
  );

  it("are the days of one series where a file of days has no id", async () => {
    const rows = range(3).map((day) => `${dayOf(day)},1,2,3`);
    expect(await inspected(csv(rows, "date,00:00,08:00,16:00"))).toMatchObject({ series: 1, points: 9, step: "8h" });
  });

  it("are year-weeks though one cell is an error", async () => {
    const rows = range(30).map((i) => `a,${i === 4 ? "#REF!" : 202_201 + i},${some()}`);
    expect(await inspected(csv(rows, "shop,yearweek,units"))).toMatchObject({ points: 29, rejected: 1, step: "1w" });
  });

  it("are not the days in a table of records", async () => {
    const rows = range(200).map(() => `${20 + Math.floor(40 * random())},${1 + Math.floor(28 * random())},${some()}`);
    expect((await inspected(csv(rows, "age,week,balance"))).layout).toBe("table");
  });

  it.each([
    ["clock times", range(24).map((hour) => `${two(hour)}:00`)],
    ["ranges", range(24).map((hour) => `${two(hour)}:00-${two(hour + 1)}:00`)],
    ["numbered hours", range(24).map((hour) => `h${hour + 1}`)],
  ])("are a date beside headers that are %s", async (_, headers) => {
    const content = csv(
      grid(["a", "b"], 3, (id, day) => `${id},${dayOf(day)},${range(24).map(some)}`),
      `meter,date,${headers}`,
    );
    await expectReading(content, {
      series: 2,
      points: 144,
      start: "2026-01-05T00:00:00Z",
      end: "2026-01-07T23:00:00Z",
    });
    expect((await inspected(content, { timezone: "Asia/Tokyo" })).start).toBe("2026-01-04T15:00:00Z");
  });
});

describe("query responses", () => {
  it("of InfluxDB 1 have a series for each field and set of tags", async () => {
    const grouped = {
      name: "cpu",
      tags: { host: "a" },
      columns: ["time", "mean", "idle"],
      values: [
        [at(0), 1, 9],
        [at(1), null, 8],
      ],
    };
    const raw = {
      name: "door",
      columns: ["time", "room", "shut"],
      values: [
        [at(0), "x", true],
        [at(0), "y", false],
      ],
    };
    const results = [{ statement_id: 0, series: [grouped] }, { statement_id: 1 }, { statement_id: 2, series: [raw] }];
    const { format, series } = await read(JSON.stringify({ results }, null, 2));
    expect([format, series]).toEqual([
      "influxdb-1",
      {
        "_measurement=cpu,host=a|cpu mean": [["2026-01-05T00:00:00Z", 1]],
        "_measurement=cpu,host=a|idle": [
          ["2026-01-05T00:00:00Z", 9],
          ["2026-01-05T01:00:00Z", 8],
        ],
        "_measurement=door,room=x|shut": [["2026-01-05T00:00:00Z", 1]],
        "_measurement=door,room=y|shut": [["2026-01-05T00:00:00Z", 0]],
      },
    ]);
  });

  it("of Datadog have a series for each query and scope", async () => {
    const one = (query_index, scope, value) => ({
      metric: "load",
      query_index,
      scope,
      pointlist: [
        [START, value],
        [START + HOUR, null],
      ],
    });
    const reply = { status: "ok", series: [one(0, "env:prod,host:a:1", 1), one(0, "*", 2), one(1, "*", 3)] };
    const { format, series } = await read(JSON.stringify(reply));
    const point = (value) => [["2026-01-05T00:00:00Z", value]];
    expect([format, series]).toEqual([
      "datadog",
      { "env=prod,host=a:1|load": point(1), load: point(2), "load (2)": point(3) },
    ]);
  });
});

it.each([
  ["a value column", "host,time,cpu\na,1767571200,1\n", {}, ["cpu"]],
  ["several, with no id", "time,cpu,a|b\n1767571200,1,2\n", { layout: "long" }, ["a|b", "cpu"]],
  ["a column of names", "host,metric,time,value\na,cpu,1767571200,1\na,disk,1767571200,1\n", {}, ["cpu", "disk"]],
  ["a farm's field", "field,time,moisture\neast,1767571200,1\n", {}, ["moisture"]],
  ["one series a row", "id,t0,t1,t2\na,1,2,3\n", {}, [""]],
  ...[
    ["a Prometheus name", { __name__: "up", job: "a" }, "up"],
    ["a Prometheus name without labels", { __name__: "up" }, "up"],
    ["nothing, for Prometheus labels alone", { job: "a" }, ""],
    ["nothing, for a Prometheus sum", {}, ""],
  ].map(([name, metric, expected]) => [
    name,
    JSON.stringify([{ metric, values: [[1_767_571_200, "1"]] }]),
    {},
    [expected],
  ]),
])("the metric is named by %s", async (_, content, settings, expected) => {
  expect((await read(content, settings)).metrics).toEqual(expected);
});

it.skipIf(!DATA).each([
  ["onions.csv", { series: 120 * 4, step: "1mo", chosen: { id: ["market"] } }],
  ["stocks.csv", { series: 5 * 12, step: "1d", chosen: { id: ["Stock"] } }],
  ["weather", { series: 10 * 12, step: "1d", duplicates: 0 }],
  ["ridership.csv", { series: 14, step: "1d", gaps: 0 }],
])("reads the public %s with no flags, and changes no value", async (name, expected) => {
  expect(await inspect(data(`trades/${name}`))).toMatchObject({ ...expected, warnings: [] });
});
