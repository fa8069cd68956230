import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { withConnection } from "../support/database.ts";
import { csv, HOUR, longCsv, longRows, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { read } from "./support.ts";

const SERIES = { a: [1, 2, 6], b: [9, 8, 4] };
const EXPECTED = [
  { series_id: "a", points: 3, mean: 3 },
  { series_id: "b", points: 3, mean: 7 },
];
const STATISTICS = "SELECT series_id, points, mean FROM latest_assignments ORDER BY 1";
const iso = (i) => new Date(START + i * HOUR).toISOString();

describe("with no columns named", () => {
  it.each([
    ["long", "f.csv", longCsv(SERIES)],
    ["long", "f.tsv.gz", gzipSync(longCsv(SERIES).replaceAll(",", "\t"))],
    ["rows", "f.csv", "name,t0,t1,t2\na,1,2,6\nb,9,8,4\n"],
    ["rows", "times.csv", `name,${range(3).map(iso)}\na,1,2,6\nb,9,8,4\n`],
    [
      "columns",
      "f.csv",
      csv(
        range(3).map((i) => `${iso(i)},${SERIES.a[i]},${SERIES.b[i]}`),
        "when,a,b",
      ),
    ],
  ])("reads the %s layout from %s", async (layout, name, content) => {
    const space = workspace();
    expect((await space.run(space.file(name, content))).chosen.layout).toBe(layout);
    expect(await space.query(STATISTICS)).toEqual(EXPECTED);
  });

  it("reads Parquet", async () => {
    const space = workspace();
    const path = join(space.folder, "f[1].parquet");
    await withConnection((connection) =>
      connection.run(`COPY (FROM '${space.file("f.csv", longCsv(SERIES))}') TO '${path}'`),
    );
    await space.run(path);
    expect(await space.query(STATISTICS)).toEqual(EXPECTED);
  });

  it("names a series after its file where there is no id", async () => {
    const space = workspace();
    for (const [id, values] of Object.entries(SERIES))
      space.file(
        `in/${id}.csv`,
        csv(
          values.map((value, i) => `${iso(i)},${value}`),
          "time,cpu",
        ),
      );
    space.file("in/_SUCCESS", "done");
    await space.run(join(space.folder, "in"));
    expect(await space.query(STATISTICS)).toEqual(EXPECTED);
  });

  it("keeps the other columns as attributes", async () => {
    const space = workspace();
    const rows = longRows(SERIES).map((row, i) => `${row},eu,${i},${i % 2 ? "up" : "down"}`);
    await space.run(space.file("f.csv", csv(rows, "host,time,value,region,load,state")));
    const [first] = await space.query("SELECT attributes FROM assignments WHERE series_id = 'a'");
    expect(first.attributes).toEqual({ region: "eu", load: "1", state: "(varies)" });
  });
});

it.each([
  ["1767571200", "UTC"],
  ["1767571200000", "UTC"],
  ["1767571200000000", "UTC"],
  ["1767571200000000000", "UTC"],
  ["2026-01-05T05:30:00+05:30", "UTC"],
  ["2026-01-05 01:00", "Europe/Paris"],
])("reads the time %s in %s", async (time, timezone) => {
  const space = workspace();
  await space.run(space.file("f.csv", csv([`a,${time},1`])), { chunk: "1h", timezone });
  expect(await space.query("SELECT chunk_start FROM assignments")).toEqual([
    { chunk_start: "2026-01-05T00:00:00.000Z" },
  ]);
});

it("keeps ids as text", async () => {
  const space = workspace();
  const ids = ["007", "1e3", "7", "NA", "null"];
  await space.run(space.file("f.csv", longCsv(Object.fromEntries(ids.map((id, i) => [id, [i, 2, 1]])))));
  expect((await space.query(STATISTICS)).map((row) => row.series_id)).toEqual(ids);
});

it("joins an id's parts so that no two series collide", async () => {
  const space = workspace();
  const rows = longRows({ "a|b,c": [1, 2], "a,b|c": [2, 1] }).map((row) => `${row},5`);
  await space.run(space.file("f.csv", csv(rows, "p,q,time,x,y")), { id: ["P", "q"], value: ["*"] });
  expect((await space.query(STATISTICS)).map((row) => row.series_id)).toEqual([
    "a\\|b|c|x",
    "a\\|b|c|y",
    "a|b\\|c|x",
    "a|b\\|c|y",
  ]);
});

it("accounts for every row that it does not use", async () => {
  const space = workspace();
  const good = longRows({ a: range(200), b: range(200), skip: [1] });
  const bad = [
    "",
    `a,${iso(0)},4`,
    "a,yesterday,1",
    `a,${iso(1)},oops`,
    `a,${iso(2)},`,
    `,${iso(3)},1`,
    `a,${iso(4)},1,2`,
  ];
  const result = await space.run(space.file("f.csv", csv([...good, ...bad])), { where: "id IS DISTINCT FROM 'skip'" });
  expect(result).toMatchObject({ points: 400, duplicates: 1, rejected: 5, filtered: 1 });
  expect((await space.query("SELECT line, reason FROM rejects ORDER BY line")).map(Object.values)).toEqual([
    [405, "the time cannot be read"],
    [406, "the value is not a number"],
    [407, "the value is missing"],
    [408, "the id is empty"],
    [409, "the row has more cells than the header"],
  ]);
  expect(await space.query("SELECT min FROM assignments WHERE series_id = 'a'")).toEqual([{ min: 1 }]);
});

it("derives columns, and filters on them and on times", async () => {
  const space = workspace();
  const settings = { derive: ["twice=value*2"], value: ["twice"], where: "twice > 2 AND time < '2026-01-05 02:00'" };
  await space.run(space.file("f.csv", longCsv(SERIES)), { ...settings, minCoverage: 0 });
  expect(await space.query(STATISTICS)).toEqual([
    { series_id: "a", points: 1, mean: 4 },
    { series_id: "b", points: 2, mean: 17 },
  ]);
});

it("reads long runs of rows, and wide rows, whole or with a gap", async () => {
  const steps = Array.from({ length: 50 }, (_, i) => i);
  for (const gap of [-1, 20]) {
    const cell = (host, i) => (host === 1 && i === gap ? "" : 100 * host + (i % 7));
    const wide = [
      `host,${steps.map((i) => `t${i}`)}`,
      ...[0, 1, 2].map((host) => `h${host},${steps.map((i) => cell(host, i))}`),
    ];
    const long = [0, 1, 2].flatMap((host) => steps.map((i) => `h${host},${1767571200 + 60 * i},${cell(host, i)}`));
    const expected = [0, 1, 2].map((host) => steps.map((i) => cell(host, i)).filter((value) => value !== ""));
    for (const lines of [wide, ["host,time,cpu", ...long]]) {
      const { series } = await read(lines.join("\n"));
      expect(Object.values(series).map((points) => points.map(([, value]) => value))).toEqual(expected);
    }
  }
});

it("keeps each series' own times, where long runs of rows start alike and then differ", async () => {
  const usual = range(50);
  const minutes = { a: usual, b: usual.with(49, 55), c: usual, d: range(60), e: usual.slice(0, 45), f: usual };
  const timeOf = (minute) => `2026-01-05T00:${String(minute).padStart(2, "0")}:00Z`;
  const rows = Object.entries(minutes).flatMap(([host, own]) => own.map((i) => `${host},${timeOf(i)},${i % 7}`));
  const { series } = await read(["host,time,cpu", ...rows].join("\n"));
  for (const [host, own] of Object.entries(minutes)) expect(series[host]).toEqual(own.map((i) => [timeOf(i), i % 7]));
});
