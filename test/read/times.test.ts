import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { read, tokenized, valuesOf } from "./support.ts";

const column = (cells, name = "time") => [`${name};v`, ...cells.map((cell, i) => `${cell};${i}`)].join("\n");
const timesIn = async (text, settings) => (await read(text, settings)).series.f.map(([time]) => time);

it.each([
  ["2024-03-15 14:05:09.25+0100", "2024-03-15T13:05:09.250Z"],
  ["2024-03-15 14:05:09,5 UTC", "2024-03-15T14:05:09.500Z"],
  ["20240315T140509Z", "2024-03-15T14:05:09Z"],
  ["20240315140509", "2024-03-15T14:05:09Z"],
  ["20240315", "2024-03-15T00:00:00Z"],
  ["3/15/24 12:05 AM", "2024-03-15T00:05:00Z"],
  ["March 15th, 2024 at 12:05 p.m. EST", "2024-03-15T17:05:00Z"],
  ["15-Mar-24", "2024-03-15T00:00:00Z"],
  ["15/Mar/2024:14:05:09 -0700", "2024-03-15T21:05:09Z"],
  ["Fri Mar 15 2024 14:05:09 GMT+0100 (Central European Standard Time)", "2024-03-15T13:05:09Z"],
  ["15. März 2024", "2024-03-15T00:00:00Z"],
  ["01.02.2024 24:00", "2024-02-02T00:00:00Z"],
  ["2024年3月15日 14:05", "2024-03-15T14:05:00Z"],
  ["2024-03", "2024-03-01T00:00:00Z"],
  ["2024 Q2", "2024-04-01T00:00:00Z"],
  ["2025-W01", "2024-12-30T00:00:00Z"],
  ["45366,5", "2024-03-15T12:00:00Z"],
  ["1710511509.25", "2024-03-15T14:05:09.250Z"],
])("reads %s", async (cell, time) => {
  expect(await timesIn(column([cell]))).toEqual([time]);
});

it.each([
  ["dmy", "01/02/2020", "2020-02-01T00:00:00Z"],
  ["MM/DD/YYYY", "01/02/2020", "2020-01-02T00:00:00Z"],
  ["%d/%m/%Y", "01/02/2020 03:04", "2020-02-01T03:04:00Z"],
  ["ymd", "20-02-01", "2020-02-01T00:00:00Z"],
  ["%Y-%j %Hh%M", "2020-032 03h04", "2020-02-01T03:04:00Z"],
  ["%d%m%y", "010220", "2020-02-01T00:00:00Z"],
  ["ms", "86400000", "1970-01-02T00:00:00Z"],
  ["s", "45366", "1970-01-01T12:36:06Z"],
])("takes --time-format %s", async (timeFormat, cell, time) => {
  expect(await timesIn(column([cell]), { timeFormat })).toEqual([time]);
});

it.each([
  ["Datum;Uhrzeit;v\n15.03.2024;14:05;1", "2024-03-15T14:05:00Z"],
  ["Time;Date;v\n2:05 PM;3/15/2024;1", "2024-03-15T14:05:00Z"],
  ["date;hour;v\n2024-03-15;14;1", "2024-03-15T14:00:00Z"],
  ["year;month;day;v\n2024;3;15;1\n2024;3;16;1", "2024-03-15T00:00:00Z"],
  ["Year;Month;v\n2024;Mar;1\n2024;Apr;1", "2024-03-01T00:00:00Z"],
])("puts together the time in %j", async (text, time) => {
  expect((await timesIn(text))[0]).toBe(time);
});

it("parses ISO times in the kernel as Date.parse does, and leaves it no impossible one", async () => {
  const dates = fc.date({ min: new Date("0001-01-02"), max: new Date("9999-12-30"), noInvalidDate: true });
  const written = fc.tuple(dates, fc.constantFrom("Z", "+05:30", "-11:00"), fc.constantFrom(19, 21, 23));
  const texts = fc.sample(written, 2000).map(([date, zone, length]) => date.toISOString().slice(0, length) + zone);
  const impossible = [
    "2023-02-29T00:00:00Z",
    "1900-02-29T00:00:00Z",
    "2024-04-31T00:00:00Z",
    "2024-13-01T00:00:00Z",
    "2024-01-01T00:60:00Z",
    "2024-01-01T00:00:00",
  ];
  const times = [];
  for await (const batch of tokenized([...texts, ...impossible].join("\n"), 1))
    times.push(...batch.instants(0, false).times);
  expect(times).toEqual([...texts.map(Date.parse), ...impossible.map(() => Number.NaN)]);
});

describe("the order of day and month", () => {
  it("is refused with its flag where no day is above 12", async () => {
    await expect(read(column(["01/01/2020", "01/02/2020"]))).rejects.toThrow(
      /line 3: "01\/02\/2020".*--time-format dmy.*--time-format mdy/,
    );
    await expect(read("id,01/02/2020,02/02/2020,03/02/2020\na,5,1,4")).rejects.toThrow("--time-format dmy");
  });

  it("is settled for all parts of a file by its last row", async () => {
    const found = await read(column([...range(20_000).map(() => "01/02/2020"), "02/13/2020"]), { splitBytes: 50_000 });
    expect(found.splits).toBeGreaterThan(3);
    expect(found.series.f.map(([time]) => time)).toEqual(["2020-01-02T00:00:00Z", "2020-02-13T00:00:00Z"]);
  });

  it("must hold for all rows", async () => {
    await expect(read(column(["13/01/2020", "01/02/2020", "01/14/2020"]))).rejects.toThrow(/line 4.*another order/);
  });
});

describe("local times", () => {
  const berlin = { timezone: "Europe/Berlin" };
  const night = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"].map((clock) => `27.10.2024 ${clock}`);
  const halfHours = range(6).map((i) => [
    new Date(Date.UTC(2024, 9, 26, 23, 30 + 30 * i)).toISOString().replace(".000", ""),
    i,
  ]);
  const rows = night.flatMap((time, i) => [`a;${time};${i}`, `b;${time};${i}`]);

  it.each([
    ["forwards", ["id;time;v", ...rows]],
    ["backwards", ["id;time;v", ...rows.toReversed()]],
    ["series by series", ["id;time;v", ...rows.toSorted((x, y) => x.charCodeAt(0) - y.charCodeAt(0))]],
    ["in two columns", ["id;date;time;v", ...rows.map((row) => row.replace(" ", ";"))]],
    ["as headers", [`id;${night.join(";")}`, "a;0;1;2;3;4;5", "b;0;1;2;3;4;5"]],
  ])("pass twice through the hour when clocks go back, %s", async (_, lines) => {
    expect((await read(lines.join("\n"), berlin)).series).toEqual({ a: halfHours, b: halfHours });
  });

  it("skip the hour when clocks go forward", async () => {
    expect(await timesIn(column(["2024-03-31 01:30:00", "2024-03-31 03:00:00"]), berlin)).toEqual([
      "2024-03-31T00:30:00Z",
      "2024-03-31T01:00:00Z",
    ]);
  });
});

describe("in the rows layout", () => {
  it("years are times, and other columns of numbers describe the series", async () => {
    const { series, attributes } = await read(
      '"Source","A bank"\n\ncountry,lat,2020,2021,2022,total\nx,7.5,5,1,4,10\ny,3,9,9,2,20\n',
    );
    expect(series.x).toEqual([2020, 2021, 2022].map((year, i) => [`${year}-01-01T00:00:00Z`, [5, 1, 4][i]]));
    expect(attributes.x).toEqual({ lat: "7.5", total: "10" });
  });
});

it.each(["id,time,v\na,2026-01-05,1\na,2026-01-06,2\nb,2026-01-05,3", "id,2026-01-05,2026-01-06\na,1,2"])(
  "leaves out the points before a run's start (%#)",
  async (text) => {
    const found = await read(text, {}, { since: Date.UTC(2026, 0, 6) });
    expect([valuesOf(found), found.rejects]).toEqual([{ a: [2] }, []]);
  },
);
