import { describe, expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { read, valuesOf, workbook } from "./support.ts";

describe("a file with no header", () => {
  it.each([
    ["a,1767571200,5\na,1767571260,1\nb,1767571200,4", { a: [5, 1], b: [4] }],
    ["2026-01-05;1,5\n2026-01-06;2,5", { f: [1.5, 2.5] }],
    ["a,5,1,4\nb,9,9,2", { a: [5, 1, 4], b: [9, 9, 2] }],
  ])("loses no row of %j", async (text, values) => {
    expect(valuesOf(await read(text))).toEqual(values);
  });

  it("takes --header 0 where its first row could be one", async () => {
    expect(valuesOf(await read("a,1,2,3\nb,9,9,2", { header: 0 }))).toEqual({ a: [1, 2, 3], b: [9, 9, 2] });
  });
});

it.each([
  ["numbers", "time,101,102\n1767571200,5,1\n1767571260,4,9", { 101: [5, 4], 102: [1, 9] }],
  ["positions", "id,0,1,2\na,5,1,4\nb,9,9,2", { a: [5, 1, 4], b: [9, 9, 2] }],
  ["a comment", "# made by a script\n# time,v\n1767571200,5\n1767571260,4", { f: [5, 4] }],
  ["one name short, as R writes it", '"t0","t1","t2"\n"a",5,1,4\n"b",9,9,2', { a: [5, 1, 4], b: [9, 9, 2] }],
  ["names that repeat", "time,x,x\n2026-01-05,5,1", { x: [5], "x (2)": [1] }],
  ["below 200 comments", `${"# a, b\n".repeat(200)}time;v\n2026-01-05;5`, { f: [5] }],
  ["Markdown", "| time | v |\n|---|--:|\n| 2026-01-05 | 5 |\n| 2026-01-06 | 4 |", { f: [5, 4] }],
])("finds a header that is %s", async (_, text, values) => {
  const found = await read(text);
  expect([valuesOf(found), found.rejects]).toEqual([values, []]);
});

it("takes --header for the line that names the columns", async () => {
  const rows = [
    ["when", "what"],
    ["time", "v"],
    ["2026-01-05", 5],
  ];
  for (const content of [rows.join("\n"), workbook({ S: rows })]) {
    expect((await read(content, { header: 2 })).roles).toMatchObject({ time: "time", value: ["v"] });
  }
});

it("rejects a faulty first row, and does not take it for units", async () => {
  const { rejects } = await read("id,time,v\na,yesterday,1\na,2026-01-05,1\na,2026-01-06,1\na,2026-01-07,1");
  expect(rejects).toEqual([{ reason: "the time cannot be read", entries: 1, line: 2 }]);
});

it("says that it skipped totals, and keeps a series of that name above the foot", async () => {
  const found = await read("id,t0,t1,t2\nTotal,5,1,4\nb,9,9,2\nTotal,14,10,6");
  expect(valuesOf(found)).toEqual({ Total: [5, 1, 4], b: [9, 9, 2] });
  expect(found.warnings).toEqual(['f.txt, line 4, "Total,14,10,6": Rows of totals were skipped.']);
});

it("refuses a header that comes again in another order", async () => {
  await expect(read("time,a,b\n2026-01-05,1,2\ntime,b,a\n2026-01-06,2,1")).rejects.toThrow(/line 3.*another order/);
});

describe("a code page", () => {
  const moscow = Buffer.concat([
    Buffer.from("id,time,v\n"),
    Buffer.from("cceef1eae2e0", "hex"),
    Buffer.from(",2026-01-05,1"),
  ]);

  it("is named by --encoding where the text is not Western", async () => {
    expect((await read(moscow)).warnings).toEqual([expect.stringContaining("--encoding")]);
    expect(valuesOf(await read(moscow, { encoding: "cp1251" }))).toEqual({ Москва: [1] });
  });

  it("is Windows-1252 for the cells that are not UTF-8, however far down", async () => {
    const plain = range(5000).map((i) => `Zürich,${1_767_571_200 + i},1\n`);
    const found = await read(
      Buffer.concat([Buffer.from(`id,time,v\n${plain.join("")}`), Buffer.from("K\xf6ln \x80,1767571200,1", "latin1")]),
    );
    expect(Object.keys(found.series)).toEqual(["Köln €", "Zürich"]);
  });
});

it("refuses two stray quotes that would swallow the rows between them", async () => {
  const rows = range(9000).map(
    (i) => `h${i % 3},${1_767_571_200 + i},${i % 7},${{ 2000: '"fan', 8000: 'rack 19"' }[i] ?? ""}`,
  );
  await expect(read(["host,time,v,note", ...rows].join("\n"))).rejects.toThrow(
    /line 2002: a quote opens and is only closed 6,000 rows later/,
  );
});

describe.each(["\n", "\r\n", "\r"])("with the line end %j, a reject has the line that an editor shows", (end) => {
  const row = (i) => `a,${1_767_571_200 + i},1.5,`;
  const faulty = "a,1767000000,oops,";
  const rows = range(12_000).map(row);

  it.each([
    ["in plain text", ["A title", "", "id,time,value,note", ...rows, "", faulty, ...rows.slice(0, 9)]],
    [
      "below quoted line breaks",
      ["id,time,value,note", ...rows.map((text, i) => (i > 7000 && i % 2 ? `${text}"x${end}y"` : text)), faulty],
    ],
    [
      "in JSON Lines",
      [
        ...range(3000).map((i) => `{"time":${1_767_571_200 + i},"value":1.5}`),
        "",
        '{"time":1767000000,"value":"oops"}',
      ],
    ],
  ])("%s, however the file is divided", async (_, lines) => {
    const text = lines.join(end);
    const line = text.slice(0, text.indexOf("oops")).split(end).length;
    const [whole, divided] = [await read(text), await read(text, { splitBytes: 20_011 }, { pieceBytes: 4099 })];
    expect(divided.splits).toBeGreaterThan(3);
    expect(divided.rejects).toEqual([{ reason: "the value is not a number", entries: 1, line }]);
    expect({ ...divided, splits: 1 }).toEqual(whole);
  });
});

const days = (rowOf) =>
  range(6)
    .map((i) => rowOf(`2026-01-0${i + 1}`, i))
    .join("\n");

it.each([
  [
    "codes right of the time",
    `date,store,item,sales\n${["1,1", "1,2", "2,1"].map((key) => days((day, i) => `${day},${key},${i}`)).join("\n")}`,
    ["1|1", "1|2", "2|1"],
  ],
  ["ids that look missing", `id,time,v\n${days((day, i) => `${i % 2 ? "NA" : "null"},${day},1`)}`, ["NA", "null"]],
  ["ids that look like comments", "id,t0,t1,t2\n#1,5,1,4\n#2 b,9,9,2", ["#1", "#2 b"]],
  ["ids that look like thousands", `addr,time,v\n${days((day) => `192.168.100.201,${day},1`)}`, ["192.168.100.201"]],
  ["no id in a column of remarks", `time,a,b,Remarks\n${days((day) => `${day},1,2,checked`)}`, ["a", "b"]],
  ["no id in a column that numbers events", `event_id,host,time,v\n${days((day, i) => `e${i},a,${day},1`)}`, ["a"]],
  ["series under months", "shop,Jan,Feb,Mar\na,5,1,4\nb,9,9,2", ["a", "b"]],
  ["series under months with years", "shop,Nov-24,Dec-24,Jan-25\na,5,1,4\nb,9,9,2", ["a", "b"]],
  [
    "series of values as large as times",
    "id,t0,t1,t2\na,1500000000,1100000000,1900000000\nb,1200000000,1300000000,1000000000",
    ["a", "b"],
  ],
  ["a metric that is called total", `metric,time,v\n${days((day) => `total,${day},1`)}`, ["total"]],
  ["records that are all average", "rating,x\naverage,1\naverage,2\naverage,4", ["f:2", "f:3", "f:4"]],
  ["series between spaces", "web.a 1.5 1767571200\nweb.b 2 1767571200\n", ["web.a", "web.b"]],
])("finds %s", async (_, text, ids) => {
  expect(Object.keys((await read(text)).series)).toEqual(ids);
});

it.each([
  [`host,time,cpu\n${days((day) => `a,${day},1,234.5`)}`, "line 2: the row has more cells than the header"],
  [
    `time,cpu,mem\n${range(20)
      .map((i) => `${1_767_571_200 + i},${i < 12 ? "err" : i + 0.5},1`)
      .join("\n")}`,
    "12 of 40 values",
  ],
  ["<html><body>Forbidden</body></html>", "not in a format that seriesflock reads"],
])("refuses what it would otherwise misread (%#)", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
