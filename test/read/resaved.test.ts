import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { HOUR, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { read, workbook } from "./support.ts";

// One small fleet in each layout, saved again in each of the ways that people, Windows and spreadsheets save files.

const HOSTS = ["café", "db 2", "web-1"];
const TIMES = range(12).map((i) => new Date(Date.UTC(2024, 2, 11) + 7 * i * HOUR));
const valueAt = (host, i) => (((host * 7 + i * 13) % 31) * 10_125 - 20_050) / 100;
const iso = (time) => time.toISOString().replace(".000", "");

const seriesAt = (timeAt) =>
  Object.fromEntries(HOSTS.map((host, h) => [host, TIMES.map((time, i) => [timeAt(time, i), valueAt(h, i)])]));
const valuesOfHost = (host, h) => [host, ...TIMES.map((_, i) => valueAt(h, i))];
const RECORDS = range(12).map((i) => [HOSTS[i % 3], valueAt(0, i), valueAt(1, i)]);

const LAYOUTS = {
  long: {
    grid: [["host", "time", "cpu"], ...HOSTS.flatMap((host, h) => TIMES.map((time, i) => [host, time, valueAt(h, i)]))],
    expected: seriesAt(iso),
  },
  columns: {
    grid: [["time", ...HOSTS], ...TIMES.map((time, i) => [time, ...HOSTS.map((_, h) => valueAt(h, i))])],
    expected: seriesAt(iso),
  },
  "rows by position": {
    grid: [["host", ...TIMES.map((_, i) => `t${i}`)], ...HOSTS.map(valuesOfHost)],
    expected: seriesAt((_, i) => i),
  },
  "rows by time": { grid: [["host", ...TIMES], ...HOSTS.map(valuesOfHost)], expected: seriesAt(iso) },
  table: { grid: [["kind", "x", "y"], ...RECORDS], expected: RECORDS.map((record) => record.join()).sort() },
};

/** Records are named after their lines, and headers may change their case: neither is part of the result. */
function outcome({ roles, series, attributes, rejects }) {
  expect(rejects).toEqual([]);
  const lowered = (object) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key.toLowerCase(), value]));
  if (roles.layout !== "table") return lowered(series);
  return Object.values(attributes)
    .map(lowered)
    .map(({ kind, x, y }) => [kind, x, y].join())
    .sort();
}

const eachCell = (test, change) => (grid) => grid.map((row) => row.map((cell) => (test(cell) ? change(cell) : cell)));
const numbers = (show) => eachCell((cell) => typeof cell === "number", show);
const times = (show) => eachCell((cell) => cell instanceof Date, show);
const inLocale = (locale, options) => (value) => value.toLocaleString(locale, { timeZone: "UTC", ...options });
const header =
  (change) =>
  ([names, ...rows]) => [names.map((name) => (name instanceof Date ? name : change(name))), ...rows];

/** Changes to the cells, which any format can hold. */
const CELLS = {
  "as it is": (grid) => grid,
  "with numbers as text": numbers(String),
  "with exponents": numbers((value) => value.toExponential()),
  "with thousands commas": numbers(inLocale("en-US")),
  "with German numbers": numbers(inLocale("de-DE")),
  "with French numbers": numbers(inLocale("fr-FR")),
  "with Swiss numbers": numbers(inLocale("de-CH")),
  "with Swedish minus signs": numbers(inLocale("sv-SE")),
  "with percent signs": numbers((value) => `${value}%`),
  "with dollars, and losses in brackets": numbers(
    inLocale("en-US", { style: "currency", currency: "USD", currencySign: "accounting" }),
  ),
  "with euros": numbers(inLocale("de-DE", { style: "currency", currency: "EUR" })),
  "with units": numbers((value) => (value > 1000 ? `${(value / 1000).toFixed(5)} kW` : `${value} W`)),
  "with American times": times(inLocale("en-US")),
  "with British times": times(inLocale("en-GB")),
  "with German times": times(inLocale("de-DE")),
  "with Japanese times": times(inLocale("ja-JP")),
  "with month names": times(inLocale("en-US", { dateStyle: "medium", timeStyle: "short" })),
  "with French month names": times(inLocale("fr-FR", { dateStyle: "medium", timeStyle: "short" })),
  "with mail's times": times((time) => time.toUTCString()),
  "with offsets": times((time) => iso(new Date(+time + 5.5 * HOUR)).replace("Z", "+05:30")),
  "with serials": times((time) => (time / 864e5 + 25_569).toFixed(6)),
  "with epoch milliseconds": times((time) => String(+time)),
  "with headers in capitals": header((name) => name.toUpperCase()),
  "with spaces round headers": header((name) => ` ${name} `),
  "with its columns reversed": (grid) => grid.map((row) => row.toReversed()),
  "with its rows reversed": ([names, ...rows]) => [names, ...rows.toReversed()],
  "with accents apart": eachCell(
    (cell) => typeof cell === "string",
    (text) => text.normalize("NFD"),
  ),
};

/** Changes that only a sheet of rows can hold. */
const SHEETS = {
  "with a title": (grid) => [["Fleet report, March"], [], ...grid],
  "with details above": (grid) => [["Exported", "2024-04-01"], ["Rows", 36], ["By", "a job"], [], ...grid],
  "with comments": ([names, ...rows]) => [
    ["# one, two, three"],
    ["# four"],
    names,
    ...rows.toSpliced(2, 0, ["# later"]),
  ],
  "with group names above the header": (grid) => [["About", "", "Measured"], ...grid],
  "with units below the header": ([names, ...rows]) => [names, names.map((_, i) => (i > 1 ? "kW" : "")), ...rows],
  "with its header repeated": ([names, ...rows]) => [names, ...rows.toSpliced(2, 0, names)],
  "with empty rows": (grid) => [[], ...grid.toSpliced(2, 0, [], ["", "", ""], [" "]), [], []],
  "with empty columns": (grid) => grid.map((row) => ["", ...row.toSpliced(1, 0, ""), ""]),
  "with a saved index": (grid) => grid.map((row, i) => [i === 0 ? "" : i - 1, ...row]),
  "with totals and a note": (grid) => [
    ...grid,
    grid[1].map((cell, i) => (i === 0 ? "Total" : typeof cell === "number" ? 99.5 : "")),
    [],
    ["Source: our meters"],
  ],
};

function asText(grid, { separator = ",", end = "\n", quoteAll = false } = {}) {
  const cell = (value) => {
    const text = value instanceof Date ? iso(value) : String(value);
    return quoteAll || (text.includes(separator.trim() || separator) && !text.startsWith("#")) ? `"${text}"` : text;
  };
  return grid.map((row) => row.map(cell).join(separator) + end).join("");
}

const asRecords = ([names, ...rows]) =>
  rows.map((row) =>
    Object.fromEntries(row.map((cell, i) => [names[i] instanceof Date ? iso(names[i]) : names[i], cell])),
  );
const utf16 = (text) => Buffer.from(text, "utf16le");

/** Changes to the bytes of any text. */
const BYTES = {
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "as UTF-16": (text) => utf16(`\ufeff${text}`),
  "as UTF-16 with no mark": utf16,
  "as big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "as Windows-1252": (text) => Buffer.from(text, "latin1"),
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with no last line end": (text) => text.trimEnd(),
  "in a code fence": (text) => `\`\`\`text\n${text}\n\`\`\`\n`,
  "under gzip": gzipSync,
};

const TEXTS = {
  CSV: asText,
  JSON: (grid) => JSON.stringify(asRecords(grid)),
  "indented JSON": (grid) => JSON.stringify({ count: 3, data: asRecords(grid) }, null, 2),
  "JSON Lines": (grid) =>
    asRecords(grid)
      .map((record) => `${JSON.stringify(record)}\n`)
      .join(""),
};
const GRIDS = {
  CSV: asText,
  semicolons: (grid) => asText(grid, { separator: ";" }),
  tabs: (grid) => asText(grid, { separator: "\t" }),
  xlsx: (grid) => workbook({ Data: grid }),
};
const OTHERS = {
  "with bars": (grid) => asText(grid, { separator: "|" }),
  "with semicolon and tab": (grid) => asText(grid, { separator: ";\t" }),
  "with spaces after commas": (grid) => asText(grid, { separator: ", " }),
  "with every cell quoted": (grid) => asText(grid, { quoteAll: true }),
  "with a sep= line": (grid) => `sep=;\n${asText(grid, { separator: ";" })}`,
  "as xlsx with inline texts": (grid) => workbook({ Data: grid }, { inline: true }),
  "as xlsx from an old Mac": (grid) => workbook({ Data: grid }, { is1904: true }),
  "as xlsx behind a sheet of notes": (grid) => workbook({ Notes: [["About"], ["Made in", 2024]], Data: grid }),
};

const pairs = (outer, inner, combine) =>
  Object.entries(outer).flatMap(([a, first]) =>
    Object.entries(inner).map(([b, second]) => [`${a} ${b}`, combine(first, second)]),
  );
const SAVINGS = [
  ...pairs({ ...TEXTS, ...GRIDS }, CELLS, (save, change) => (grid) => save(change(grid))),
  ...pairs(GRIDS, SHEETS, (save, change) => (grid) => save(change(grid))),
  ...pairs(TEXTS, BYTES, (save, change) => (grid) => change(save(grid))),
  ...Object.entries(OTHERS),
];

describe.each(Object.entries(LAYOUTS))("the %s layout", (_, { grid, expected }) => {
  it.each(SAVINGS)("%s", async (_, save) => {
    expect(outcome(await read(save(grid)))).toEqual(expected);
  });
});

it.each(SAVINGS.filter(([name]) => /as it is|UTF-16$|CRLF|totals|gzip/.test(name)))(
  "%s, in pieces of 7 bytes",
  async (_, save) => {
    const { grid, expected } = LAYOUTS.long;
    expect(outcome(await read(save(grid), {}, { pieceBytes: 7 }))).toEqual(expected);
  },
);

it("reads alike under another locale and time zone", () => {
  const space = workspace();
  space.file("f.csv", GRIDS.semicolons(CELLS["with German times"](CELLS["with German numbers"](LAYOUTS.long.grid))));
  const env = { ...process.env, TZ: "America/New_York", LC_ALL: "tr_TR.UTF-8" };
  const { preview, end } = JSON.parse(space.cli(["inspect", "f.csv", "--json"], { env }).stdout);
  expect(end).toBe("2024-03-14T05:00:00Z");
  expect(preview[0]).toMatchObject({ seriesId: "café", first: LAYOUTS.long.expected.café.slice(0, 3) });
});
