import fc from "fast-check";
import { expect, it } from "vitest";
import { numberReader } from "../../shared/read/cells/numbers.ts";
import { skim } from "../../shared/read/text/tokenizer.ts";
import { range } from "../support/fleets.ts";
import { tokenized } from "./support.ts";

async function read(text, columns, readRow, pieceBytes = 1 << 20) {
  const rows = [];
  for await (const batch of tokenized(text, columns, { pieceBytes })) {
    for (const row of range(batch.rows)) rows.push(readRow(batch, row));
  }
  return rows;
}

it("reads back any cells, with their line numbers, however the text arrives", async () => {
  const cell = fc.string({ unit: fc.constantFrom("a", "é", "😀", ",", '"', "\n", "\r\n", " ", "0123456789abcdefg") });
  const table = fc.array(fc.tuple(cell, cell, cell), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(
      table,
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.integer({ min: 1, max: 90 }),
      async (rows, end, pieceBytes) => {
        const written = rows.map((cells) =>
          cells.map((text) => (/^\w+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`)).join(","),
        );
        const lineOf = (row) =>
          1 + written.slice(0, row).reduce((lines, record) => lines + record.split("\n").length, 0);
        const got = await read(
          written.join(end),
          3,
          (batch, row) => ({
            line: batch.line(row),
            cells: range(3).map((column) => batch.cell(row, column)),
            coded: range(3)
              .map((column) => batch.texts(column))
              .map(({ codes, dictionary }) => dictionary[codes[row]]),
          }),
          pieceBytes,
        );
        expect(got).toEqual(rows.map((cells, row) => ({ line: lineOf(row), cells, coded: cells })));
      },
    ),
    { numRuns: 300 },
  );
});

it("splits long stretches of plain rows, with an odd one here and there, as JavaScript does", async () => {
  const odd = fc.constantFrom(
    "",
    ",,",
    "a,b",
    "a,b,",
    ",b,c",
    "a,b,c,d",
    "a,b\nc,d,e,f",
    "a\nb,c",
    "a,b,c\r",
    'a,"b",c',
  );
  const stretch = fc.tuple(fc.constantFrom(0, 1, 20, 1365, 3000), odd);
  const property = fc.asyncProperty(fc.array(stretch, { maxLength: 4 }), async (stretches) => {
    const text = stretches
      .flatMap(([count, last]) => [...range(count).map((i) => `h${i % 11},${i},${i * i}`), last])
      .join("\n");
    const expected = text.split(/\r?\n|\r/).flatMap((line, i) => {
      const cells = line.replaceAll('"', "").split(",");
      return cells.some(Boolean)
        ? [[i + 1, cells.length > 3, ...range(3).map((column) => cells[column] ?? "")].join()]
        : [];
    });
    const readRow = (batch, row) =>
      [batch.line(row), batch.faults.has(row), ...range(3).map((column) => batch.cell(row, column))].join();
    expect(await read(text, 3, readRow, 70_000)).toEqual(expected);
  });
  await fc.assert(property, { seed: 3, numRuns: 100 });
});

it("parses numbers to the same bits as JavaScript", async () => {
  const texts = fc.oneof(
    fc.stringMatching(/^-?\d{1,21}(\.\d{0,12})?$/),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
  );
  const sample = fc.sample(texts, 3000);
  expect(await read(sample.join("\n"), 1, (batch, row) => numberReader(0)(batch)[row], 500)).toEqual(
    sample.map(Number),
  );
});

it.each([".", ","])("reads all the digits of a double with the mark %s, with no closer look", async (mark) => {
  // These are all under 1e14. A larger one may be left to the slower parser.
  const texts = fc
    .tuple(fc.constantFrom("", "-"), fc.bigInt(10n ** 16n, 10n ** 19n - 1n), fc.integer({ min: 5, max: 22 }))
    .map(([sign, digits, decimals]) => {
      const padded = String(digits).padStart(decimals + 1, "0");
      return `${sign}${padded.slice(0, -decimals)}.${padded.slice(-decimals)}`;
    });
  const sample = fc.sample(texts, { numRuns: 5000, seed: 1, unbiased: true });
  const text = sample.map((each) => `"${each.replace(".", mark)}"`).join("\n");
  expect(await read(text, 1, (batch, row) => batch.numbers(0, mark)[row], 500)).toEqual(sample.map(Number));
});

it("rounds long numbers as JavaScript does beside powers of two, where the spacing of doubles changes", async () => {
  const sample = range(56).flatMap((power) => {
    const decimals = 19 - String(2n ** BigInt(power)).length;
    return range(81).map((step) => {
      const digits = String(2n ** BigInt(power) * 10n ** BigInt(decimals) + BigInt((step - 40) * 29));
      return `${digits.slice(0, -decimals) || 0}.${digits.slice(-decimals)}`;
    });
  });
  expect(await read(sample.join("\n"), 1, (batch, row) => numberReader(0)(batch)[row], 500)).toEqual(
    sample.map(Number),
  );
});

it("takes a quote inside a cell as text, and notices extra cells", async () => {
  const rows = await read('5" disk,1\n\nb,2,3\nc,4,,\nd', 2, (batch, row) => [
    batch.line(row),
    batch.cell(row, 0),
    batch.cell(row, 1),
    batch.faults.has(row),
  ]);
  expect(rows).toEqual([
    [1, '5" disk', "1", false],
    [3, "b", "2", true],
    [4, "c", "4", false],
    [5, "d", "", false],
  ]);
});

it("names the line of a quote that never closes", async () => {
  await expect(read('a,1\n"b,2\nc,3\n', 2, () => 0)).rejects.toThrow("f.csv, line 2: a quote opens");
});

it("takes a short cell for a number only if it is one", async () => {
  const cell = fc.string({ unit: fc.constantFrom(..."00159..-/:aé"), minLength: 1, maxLength: 9 });
  const sample = fc.sample(cell, { numRuns: 5000, seed: 1 });
  const expected = sample.map((text) => (/^-?(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : Number.POSITIVE_INFINITY));
  expect(await read(sample.join("\n"), 1, (batch, row) => batch.numbers(0, ".")[row], 500)).toEqual(expected);
});

it("takes a time of day only if it is one", async () => {
  const part = fc.string({ unit: fc.constantFrom(..."0001234569:/"), minLength: 2, maxLength: 2 });
  const mark = fc.constantFrom(..."::::::;0");
  const clocks = fc
    .sample(fc.tuple(part, mark, part, mark, part), { numRuns: 5000, seed: 1 })
    .map((all) => all.join(""));
  const texts = clocks.map((clock) => `2026-01-05T${clock}Z`);
  const isClock = (clock) => /^([01]\d|2[0-3]):[0-5]\d:[0-5]\d$/.test(clock);
  expect(clocks.filter(isClock).length).toBeGreaterThan(100);
  expect(await read(texts.join("\n"), 1, (batch, row) => batch.instants(0, true).times[row], 500)).toEqual(
    texts.map((text, i) => (isClock(clocks[i]) ? Date.parse(text) : Number.NaN)),
  );
});

it.each([true, false])("reads each of a run of times as it does alone, where UTC is %s", async (isUtc) => {
  const day = fc.constantFrom("2026-01-05", "2026-01-05", "2026-01-05", "2026-01-06", "2026-01-15", "2026-02-30");
  const rest = fc.constantFrom(
    "T10:20:30Z",
    "T10:20:31Z",
    " 10:20:30Z",
    "T10:20:30",
    "T10:20:30z",
    "x10:20:30Z",
    "T10:20:30.5Z",
  );
  const cell = fc
    .tuple(day, rest, fc.constantFrom("", "", "", '"', " "))
    .map(([a, b, around]) => around + a + b + around);
  const cells = fc.sample(cell, { numRuns: 3000, seed: 2 });
  const expected = cells.map((text) => {
    const [, date, clock, zone] = /^[" ]?(2026-01-\d\d)[T ]([\d:.]+)(Z?)[" ]?$/.exec(text) ?? [];
    return date && (zone || isUtc) ? Date.parse(`${date}T${clock}Z`) : Number.NaN;
  });
  expect(await read(cells.join("\n"), 1, (batch, row) => batch.instants(0, isUtc).times[row], 500)).toEqual(expected);
});

it("tells apart texts that differ in one byte, wherever it lies, in any of many columns", async () => {
  const texts = range(40).flatMap((length) =>
    range(length).flatMap((at) => ["a", "a", "b"].map((odd) => `${"a".repeat(at)}${odd}`.padEnd(length, "a"))),
  );
  const rows = texts.map((text) => range(10).map((column) => (column % 3 ? `${column}` : text)));
  const readRow = (batch, row) =>
    range(10)
      .map((column) => batch.texts(column))
      .map(({ codes, dictionary }) => dictionary[codes[row]]);
  expect(await read(rows.join("\n"), 10, readRow, 2000)).toEqual(rows);
});

it("reads on through a record of several megabytes", async () => {
  const long = "x".repeat(5e6);
  const readRow = (batch, row) => [
    batch.line(row),
    batch.texts(0).dictionary[batch.texts(0).codes[row]],
    batch.cell(row, 1).length,
  ];
  expect(await read(`a,1\nb,"${long}"\na,22\n`, 2, readRow)).toEqual([
    [1, "a", 1],
    [2, "b", 5e6],
    [3, "a", 2],
  ]);
});

it("gives a text the same code after its dictionary has grown", async () => {
  const names = Array.from({ length: 20_000 }, (_, i) => `host-${i}`);
  const codes = [];
  for await (const batch of tokenized([...names, ...names].join("\n"), 1)) codes.push(...batch.texts(0).codes);
  expect(codes).toEqual([...names.keys(), ...names.keys()]);
});

it("keeps texts right when there are more of them than its dictionary holds", async () => {
  const names = Array.from({ length: 560_000 }, (_, i) => `host-${i % 540_000}`);
  const seen = [];
  for await (const batch of tokenized(names.join("\n"), 1)) {
    const { codes, dictionary } = batch.texts(0);
    for (const code of codes) seen.push(dictionary[code]);
  }
  expect(seen.join()).toBe(names.join());
});

it("counts line ends and finds a quote in a long text, wherever they lie", () => {
  const oddity = fc.tuple(fc.nat(70_000), fc.constantFrom("\r", "\r\n", '"', "\n"));
  fc.assert(
    fc.property(fc.nat(70_000), fc.nat(40), fc.array(oddity, { maxLength: 2 }), (length, width, oddities) => {
      const plain = "".padEnd(length, `${"x".repeat(width)}\n`);
      const text = oddities.reduce((all, [at, odd]) => all.slice(0, at) + odd + all.slice(at), plain);
      const expected = { lines: text.split(/\r\n?|\n/).length - 1, hasQuote: text.includes('"') };
      expect(skim(Buffer.from(text))).toEqual(expected);
    }),
    { seed: 3, numRuns: 200 },
  );
});

it("finds quotes and CR LF wherever they lie in the 64 bytes that it scans at once", async () => {
  const rows = Array.from({ length: 140 }, (_, i) => ["x".repeat(i + 1), `a,\n"${"y".repeat(i % 67)}`, "z"]);
  const text = rows.map(([a, b, c]) => `${a},"${b.replace('"', '""')}",${c}\r\n`).join("");
  const cells = await read(text, 3, (batch, row) => [0, 1, 2].map((column) => batch.cell(row, column)), 1 << 20);
  expect(cells).toEqual(rows);
});
