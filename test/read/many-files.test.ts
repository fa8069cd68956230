import fc from "fast-check";
import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { read } from "./support.ts";

// A short file is read with the columns of the one before it, and must still give what it would alone.

const iso = (i) => `2026-01-05T0${i}:00:00Z`;
const fileOf = (host, timeAt = iso, valueAt = (i) => `${i}.5`) =>
  ["host,time,cpu", ...range(8).map((i) => `${host},${timeAt(i)},${valueAt(i)}`), ""].join("\n");

it.each([
  ["plain cells", iso, undefined],
  ["local times", (i) => `2026-01-05 0${i}:00:00`, undefined],
  ["an offset", (i) => `2026-01-05T0${i}:00:00+05:30`, undefined],
  ["seconds since 1970", (i) => 1767571200 + 3600 * i, undefined],
  ["milliseconds since 1970", (i) => 1767571200000 + 3600000 * i, undefined],
  ["days before months", (i) => `${20 + i}/01/2026 10:00`, undefined],
  ["decimal commas", iso, (i) => `"${i},5"`],
  ["decimal commas between whole numbers", iso, (i) => (i % 7 === 0 ? i : `"${i},5"`)],
  ["units", iso, (i) => `${i + 1} kB`],
  ["units between plain numbers", iso, (i) => (i % 7 === 0 ? 0 : `${i} kB`)],
  ["states", iso, (i) => (i % 2 ? "on" : "off")],
  ["a missing first value", iso, (i) => (i === 0 ? "NA" : i)],
])("reads a file with %s, among plain ones, as it reads it alone", async (_, timeAt, valueAt) => {
  const settings = { id: ["host"], time: "time", value: ["cpu"], timezone: "Europe/Berlin", transform: "none" };
  const odd = fileOf("d", timeAt, valueAt);
  const plain = Object.fromEntries([..."abcef"].map((host) => [`${host}.csv`, fileOf(host)]));
  const [alone, among] = [await read({ "d.csv": odd }, settings), await read({ ...plain, "d.csv": odd }, settings)];
  expect(alone.series.d.length).toBeGreaterThanOrEqual(7);
  expect(among.series.d).toEqual(alone.series.d);
  expect(among.series.f).toEqual(range(8).map((i) => [iso(i), i + 0.5]));
});

it("names the file and line of a missing value among like files", async () => {
  const files = Object.fromEntries([..."abcef"].map((host) => [`${host}.csv`, fileOf(host)]));
  const space = workspace();
  for (const [name, text] of Object.entries({ ...files, "d.csv": fileOf("d", iso, (i) => (i === 3 ? "" : i)) }))
    space.file(`in/${name}`, text);
  await space.run(`${space.folder}/in`, { k: 1 });
  // The header is line 1, and the row of i = 0 line 2.
  expect(await space.query("SELECT parse_filename(file) AS file, line, series_id, reason FROM rejects")).toEqual([
    { file: "d.csv", line: 5, series_id: "d", reason: "the value is missing" },
  ]);
});

it("names the file with an open quote, though a later file closes it", async () => {
  const files = Object.fromEntries([..."abcdef"].map((host) => [`${host}.csv`, fileOf(host)]));
  const broken = { "c.csv": `${fileOf("c")}"c,${iso(8)},1\n`, "d.csv": `${fileOf("d")}d",${iso(8)},1\n` };
  await expect(read({ ...files, ...broken })).rejects.toThrow("c.csv, line 10: a quote opens and is never closed");
});

it.each([..."abcdef"])("refuses a quote that is never closed, in file %s of six", async (name) => {
  const files = Object.fromEntries([..."abcdef"].map((host) => [`${host}.csv`, fileOf(host)]));
  const broken = fileOf(name).replace(`${name},${iso(4)}`, '"$&');
  // With the id given, no look at the last file comes before the reading.
  await expect(read({ ...files, [`${name}.csv`]: broken }, { id: ["host"] })).rejects.toThrow(
    `${name}.csv, line 6: a quote opens and is never closed`,
  );
});

const QUIRKS = {
  none: (rows) => rows,
  "no last line end": (rows) => rows.slice(0, -1),
  "CR LF": (rows) => rows.map((row) => row && `${row}\r`),
  "a blank line": (rows) => rows.toSpliced(2, 0, ""),
  "a blank first line": (rows) => ["", ...rows],
  "an empty value": (rows) => rows.with(2, rows[2].replace(/[^,]*$/, "")),
  "a word for a value": (rows) => rows.with(2, rows[2].replace(/[^,]*$/, "oops")),
  "a quoted comma": (rows) => rows.map((row) => row.replace(/(\d+)\.5$/, '"$1,5"')),
  "a cell too many": (rows) => rows.with(2, `${rows[2]},1`),
  "a bad time": (rows) => rows.with(2, rows[2].replace(/2026-01|1767/, "x")),
  milliseconds: (rows) => rows.map((row) => row.replace(/(?<=,1767\d+),/, "000,")),
  "a total": (rows) => [...rows, "Total,,,40"],
  "a line break in quotes": (rows) => rows.map((row) => row.replace("web", '"w\neb"')),
};

it("reads any mix of small files as it reads each in a split of its own", async () => {
  const layouts = [
    { header: "host,role,time,cpu", start: (host, i) => `${host},web,${iso(i)}`, id: ["host"] },
    { header: "host,role,time,cpu", start: (host, i) => `${host},web,${1767571200 + 3600 * i}`, id: ["file", "host"] },
    { header: "rack,role,time,cpu", start: (_, i) => `r1,web,${iso(i)}`, id: [] },
  ];
  const quirks = fc.array(fc.constantFrom("none", "none", "none", ...Object.keys(QUIRKS)), { minLength: 6 });
  const property = fc.asyncProperty(
    fc.constantFrom(...layouts),
    quirks,
    fc.boolean(),
    async (layout, names, inFolder) => {
      const entries = ["none", ...names].map((name, host) => {
        const rows = [...range(8).map((i) => `${layout.start(`h${host}`, i)},${host + i}.5`), ""];
        const folder = inFolder ? `zone=z${Math.floor(host / 4)}/` : "";
        return [`${folder}f${10 + host}.csv`, [layout.header, ...QUIRKS[name](rows)].join("\n")];
      });
      const settings = {
        layout: "long",
        time: "time",
        value: ["cpu"],
        transform: "none",
        ...(layout.id[0] && { id: layout.id }),
      };
      const [joined, apart] = await Promise.all(
        [2 ** 23, 1024].map((splitBytes) => read(Object.fromEntries(entries), { ...settings, splitBytes })),
      );
      const outcome = ({ series, attributes, warnings, rejects }) => [
        series,
        attributes,
        warnings,
        rejects.map(({ reason, entries }) => `${reason} ${entries}`).sort(),
      ];
      expect([joined.splits, apart.splits]).toEqual([1, entries.length]);
      expect(outcome(joined)).toEqual(outcome(apart));
    },
  );
  await fc.assert(property, { seed: 20, numRuns: 100 });
});
