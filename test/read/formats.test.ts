import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { inspect } from "../../cli/library.ts";
import { DATA, data, workspace } from "../support/workspace.ts";
import { SAMPLES } from "./samples.ts";
import { read, readInputs, valuesOf, workbook, workbookParts, zip } from "./support.ts";

const at = (...values) => values.map((value, i) => [`2026-01-05T00:0${i}:00Z`, value]);

it.each([
  ["prometheus", { "host=a,job=web|cpu": at(1.5, 2), "host=b\\,c,job=web|cpu": at(3) }],
  ["graphite", { "web.a.cpu": at(1.5, 2) }],
  ["cloudwatch-metric-data", { "Id=m1|CPU of a": at(1.5, 2), "Id=m2|CPU of b": at(3) }],
  ["cloudwatch-metric-statistics", { "file=f|CPU Average": at(1.5, 2), "file=f|CPU p99": at(8, 9) }],
  ["cloudwatch-metric-stream", { "InstanceId=i-1,account_id=012,namespace=AWS/EC2,region=eu-west-1|CPU": at(1.5, 2) }],
  ["influx-line-protocol", { "_measurement=sys,host=a b|cpu": at(1.5, 2), "_measurement=sys,host=a b|up": at(1, 0) }],
  ["influx-annotated-csv", { "_measurement=sys,host=a|cpu": at(1.5, 2), "_measurement=sys,rack=7|mem": at(3) }],
])("recognises %s by its content", async (format, series) => {
  // An id of several parts escapes its backslashes.
  const escaped = Object.entries(series).map(([id, points]) => [id.replaceAll("\\", "\\\\"), points]);
  const found = await read(SAMPLES[format]);
  expect([found.format, found.series]).toEqual([format, Object.fromEntries(escaped)]);
});

it("keeps labels as attributes, which --id and --where can name", async () => {
  const { series, attributes } = await read(SAMPLES.prometheus, { id: ["host"], where: "host = 'a'" });
  expect(series).toEqual({ a: at(1.5, 2) });
  expect(attributes.a).toMatchObject({ job: "web", metric: "cpu" });
});

it("reads the pages of one reply, one after another", async () => {
  const pages = [SAMPLES["cloudwatch-metric-data"], SAMPLES["cloudwatch-metric-data"].replaceAll("T00:0", "T00:1")];
  expect(valuesOf(await read(pages.join("\n")))["Id=m1|CPU of a"]).toEqual([1.5, 2, 1.5, 2]);
});

it("passes on the error that a saved reply holds", async () => {
  await expect(read('{"status":"error","errorType":"bad_data","error":"too many points"}')).rejects.toThrow(
    "too many points",
  );
});

describe("plain JSON", () => {
  it.each([
    ["lists side by side", '[{"host":"a","time":[1767571200,1767571260],"cpu":[1.5,2]}]'],
    ["a list of points", '[{"host":"a","points":[{"time":1767571200,"cpu":1.5},{"time":1767571260,"cpu":2}]}]'],
    ["a list of pairs", '[{"host":"a","points":[[1767571200,1.5],[1767571260,2]]}]'],
    ["one object of columns", '{"host":["a","a"],"time":[1767571200,1767571260],"cpu":[1.5,2]}'],
    ["a data frame", '{"host":{"0":"a","1":"a"},"time":{"0":1767571200000,"1":1767571260000},"cpu":{"0":1.5,"1":2}}'],
    [
      "a data frame indexed by time",
      '{"host":{"1767571200000":"a","1767571260000":"a"},"cpu":{"1767571200000":1.5,"1767571260000":2}}',
    ],
    ["rows under column names", '{"columns":["host","time","cpu"],"data":[["a",1767571200,1.5],["a",1767571260,2]]}'],
  ])("reads %s", async (_, text) => {
    expect((await read(text)).series).toEqual({ a: at(1.5, 2) });
  });

  it("names nested fields with dots, in flags and in SQL", async () => {
    const settings = { id: ["name"], derive: ["used=mem.total-mem.free"], value: ["used"] };
    expect((await read(SAMPLES.jsonl, settings)).series).toEqual({ a: at(6, 5) });
  });

  it("keeps every digit of a long id, and rejects a broken line by its number", async () => {
    const line = (time) => `{"id":9007199254740993,"time":${time},"v":1}`;
    const { series, rejects } = await read([line(1767571200), "", '{"id":', line(1767571260)].join("\n"), {
      id: ["id"],
    });
    expect(series).toEqual({ "9007199254740993": at(1, 1) });
    expect(rejects).toEqual([{ reason: "the record is not JSON", entries: 1, line: 3 }]);
  });
});

describe("a workbook", () => {
  const sheet = (value) => [["time", "cpu"], ...[0, 1].map((i) => [new Date(Date.UTC(2026, 0, 5, 0, i)), value])];
  const book = workbook({ North: sheet(1), South: sheet(2) });

  it("is read from one sheet, and says which others have data", async () => {
    const { series, warnings } = await read(book);
    expect(series).toEqual({ f: at(1, 1) });
    expect(warnings).toEqual([expect.stringMatching(/"South".*--sheet/)]);
  });

  it.each(["south", "2"])("takes --sheet %s", async (name) => {
    expect((await read(book, { sheet: name })).series).toEqual({ f: at(2, 2) });
  });

  it("lists its sheets when --sheet names none of them", async () => {
    await expect(read(book, { sheet: "East" })).rejects.toThrow('Choose from "North", "South"');
  });

  it("joins a text's runs, without their phonetic guides", async () => {
    const parts = workbookParts({
      S: [
        ["host", "t0", "t1", "t2"],
        ["HOST", 5, 1, 4],
      ],
    });
    const runs = '<r><t>a&amp;</t></r><r><t xml:space="preserve">&#x62;</t></r><rPh><t>x</t></rPh>';
    parts["xl/texts.xml"] = parts["xl/texts.xml"].replace("<t>HOST</t>", runs);
    expect(valuesOf(await read(zip(parts)))).toEqual({ "a&b": [5, 1, 4] });
  });

  it.each([
    [book.subarray(0, 500), "is not a whole workbook"],
    [zip({ "a.csv": "1" }), "no xlsx workbook"],
    [Buffer.concat([Buffer.from("d0cf11e0a1b11ae1", "hex"), Buffer.alloc(99)]), "old Excel file"],
  ])("is refused if it is not one (%#)", async (bytes, message) => {
    await expect(read(bytes)).rejects.toThrow(message);
  });
});

describe("a folder", () => {
  it("may mix formats and column orders", async () => {
    const { series } = await read({
      "1.csv": "host,time,cpu\na,1767571200,1\n",
      "2.tsv": "CPU\tHost\tTime\n2\ta\t05 Jan 2026 00:01\n",
      "3.json": '[{"host":"a","timestamp":1767571320000,"cpu":3}]',
      "4.json": SAMPLES.graphite,
      "5.csv": "",
    });
    expect(series).toEqual({ a: at(1, 2, 3), "web.a.cpu": at(1.5, 2) });
  });

  it("is refused where one file measures something else", async () => {
    const files = { "1.csv": "host,time,cpu\na,1767571200,1\n", "2.csv": "host,time,mem\na,1767571260,1\n" };
    await expect(read(files)).rejects.toThrow('2.csv has no column "cpu"');
  });

  it("gives its key=value names as columns", async () => {
    const { series, attributes } = await read(
      {
        "site=a%2Fb/host=x/date=2026-01-05/part-0.csv": "ts,cpu\n1767571200,1\n1767571260,2\n",
        "site=c/host=y/date=2026-01-05/part-0.csv": "ts,cpu\n1767571200,3\n",
      },
      { id: ["host"] },
    );
    expect(series).toEqual({ x: at(1, 2), y: at(3) });
    expect(attributes.x).toEqual({ site: "a/b", date: "2026-01-05" });
  });

  it("takes the id from its key=value names where the files have none", async () => {
    const files = {
      "rack=1/day=5/part-0.csv": "ts,cpu\n1767571200,1\n",
      "rack=1/day=6/part-0.csv": "ts,cpu\n1767571260,2\n",
    };
    expect((await read(files)).series).toEqual({ 1: at(1, 2) });
  });

  it.each([
    [1767571320, { cpu: [1, 2, 1, 2], mem: [3, 4, 3, 4] }],
    [1767571200, { "a|cpu": [1, 2], "a|mem": [3, 4], "b|cpu": [1, 2], "b|mem": [3, 4] }],
  ])("continues columns across files, unless they cover the same times (%#)", async (second, expected) => {
    const from = (start) => `time,cpu,mem\n${start},1,3\n${start + 60},2,4\n`;
    expect(valuesOf(await read({ "a.csv": from(1767571200), "b.csv": from(second) }))).toEqual(expected);
  });

  it("has its hidden and marker files skipped", async () => {
    const space = workspace();
    space.file("in/a.json", SAMPLES.graphite);
    for (const name of [".DS_Store", "_SUCCESS", "~$a.xlsx", "Thumbs.db", "a.json.crc", "README.md"])
      space.file(`in/${name}`, "\0\0\0x");
    expect(await inspect(`${space.folder}/in`)).toMatchObject({ files: 1, points: 2 });
  });
});

describe.skipIf(!DATA)("real exports", () => {
  const expected = DATA ? JSON.parse(readFileSync(data("formats/expected.json"), "utf8")) : {};
  const instant = (text) => Date.parse(text);

  it.each(Object.entries(expected))("%s", async (name, facts) => {
    const settings = facts.timezone.includes("Berlin") ? { timezone: "Europe/Berlin" } : {};
    const { series, points, start, end } = await inspect(data(`formats/${name}`), settings);
    expect([series, points, instant(start), instant(end)]).toEqual([
      facts.series,
      facts.points,
      instant(facts.first_timestamp),
      instant(facts.last_timestamp),
    ]);

    const named = facts.named_series;
    const words = named.name.match(/[\p{L}\d_]+/gu).filter((word) => word !== "demand_mw");
    const all = Object.entries((await readInputs([data(`formats/${name}`)], settings)).series);
    const heads = all
      .filter(([id]) => words.every((word) => id.includes(word)))
      .map(([, own]) => [own.length, instant(own[0]?.[0]), own[0]?.[1]]);
    expect(heads).toContainEqual([named.points, instant(named.first_timestamp), expect.closeTo(named.first_value, 9)]);
  });

  it("clusters the raw Bitbrains traces", async () => {
    const result = await workspace().run(data("bitbrains/raw"), { value: ["CPU usage [%]"], chunk: "1d", k: 3 });
    expect(result.series).toBe(12);
  });

  it("clusters the NAB files", async () => {
    const files = readdirSync(data("nab")).filter((name) => name.endsWith(".csv"));
    const result = await workspace().run(
      files.map((name) => data(`nab/${name}`)),
      { k: 3 },
    );
    expect(result).toMatchObject({ series: 17, duplicates: 22 });
  });
});
