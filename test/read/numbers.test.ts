import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { numberReader, parseNumber } from "../../shared/read/cells/numbers.ts";
import { range } from "../support/fleets.ts";
import { read, tokenized, valuesOf } from "./support.ts";

const column = (cells, separator = ";") =>
  [["time", "v"], ...cells.map((cell, i) => [1_767_571_200 + i, cell.includes(separator) ? `"${cell}"` : cell])]
    .map((row) => row.join(separator))
    .join("\n");
const numbersIn = async (text, settings) => valuesOf(await read(text, settings)).f;

it.each([
  [
    ["1,5", "1,234", "2"],
    [1.5, 1.234, 2],
  ],
  [
    ["1,234", "1.5", "2"],
    [1234, 1.5, 2],
  ],
  [
    ["1.234", "1.234.567"],
    [1234, 1234567],
  ],
  [
    ["1.234,5", "1 234,5", "1\u202f234"],
    [1234.5, 1234.5, 1234],
  ],
  [
    ["12,34,567.5", "1’000"],
    [1234567.5, 1000],
  ],
  [
    ["0,123", "4,567"],
    [0.123, 4.567],
  ],
  [
    ["−1", "(2)", "3-", "+4", ".5", "６"],
    [-1, -2, -3, 4, 0.5, 6],
  ],
  [
    ["-$1.50", "$-2", "$ 3"],
    [-1.5, -2, 3],
  ],
  [
    ["512 MiB", "1.5 GiB", "0", "2 kB"],
    [2 ** 29, 1.5 * 2 ** 30, 0, 2000],
  ],
  [
    ["250 ms", "1.5 s", "2 min", "40µs"],
    [0.25, 1.5, 120, 4e-5],
  ],
  [
    ["950", "1.2 K", "3 Mil"],
    [950, 1200, 3e6],
  ],
  [
    ["12,5 %", "100%"],
    [12.5, 100],
  ],
])("reads %j", async (cells, numbers) => {
  expect(await numbersIn(column(cells))).toEqual(numbers);
});

it("reads any cell in the kernel as it does without", async () => {
  const pieces = [
    "1",
    "25",
    "000",
    "234",
    ".",
    ",",
    " ",
    "\u00a0",
    "\u202f",
    "'",
    "-",
    "(",
    ")",
    "$",
    "€",
    "%",
    " kW",
    "ms",
    "e3",
  ];
  const cells = fc
    .sample(fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 6 }), 20_000)
    .map((cell) => cell.trim());
  const rounded = (value) => Number(value.toPrecision(14));
  for (const style of [{ unit: "" }, { mark: ".", unit: "W" }, { mark: ",", unit: "s" }, { mark: ",", unit: "€" }]) {
    const found = [];
    for await (const batch of tokenized(cells.map((cell) => `x;${cell}\n`).join(""), 2, { delimiter: ";" })) {
      found.push(...numberReader(1, style)(batch));
    }
    expect(cells.filter((cell, i) => !Object.is(rounded(found[i]), rounded(parseNumber(cell, style))))).toEqual([]);
  }
});

it("takes the usual spellings of missing for gaps, and not for faults", async () => {
  const missing = ["", "-", "NA", "n/a", "#N/A", "NaN", "null", "None", "***", "\\N", "?", "No data"];
  const { rejects } = await read(column(["1", ...missing]), { maxRejects: 0 });
  expect(rejects).toEqual([{ reason: "the value is missing", entries: missing.length, line: 3 }]);
});

it("rejects a unit of another family, an error and a malformed group", async () => {
  const found = await read(column(["1.5 MB", "2 MB", "3 MB", "4 MB", "5 ms", "#DIV/0!", "1,23.5 MB", "7 MB"]));
  expect(valuesOf(found).f).toEqual([1.5e6, 2e6, 3e6, 4e6, 7e6]);
  expect(found.rejects).toEqual([{ reason: "the value is not a number", entries: 3, line: 6 }]);
});

describe("a mark that the first rows leave open", () => {
  const many = range(30_000).map(() => "1,234");

  it.each([";", ",", "\t"])("is refused with its flag, between %j", async (separator) => {
    const text = column(["987", "1,234"], separator);
    await expect(read(text)).rejects.toThrow(/line 3: "1,234".*--decimal \. .*--decimal , /);
    expect(await numbersIn(text, { decimal: "." })).toEqual([987, 1234]);
    expect(await numbersIn(text, { decimal: "," })).toEqual([987, 1.234]);
  });

  it.each([
    ["0,5", 1.234],
    ["0.5", 1234],
  ])("is settled for all parts of a file by %s in its last row", async (last, number) => {
    const found = await read(column([...many, last]), { splitBytes: 100_000 });
    expect(found.splits).toBeGreaterThan(3);
    expect(new Set(valuesOf(found).f)).toEqual(new Set([number, 0.5]));
  });

  it("is not guessed where whole numbers come first", async () => {
    const whole = many.map(() => "7");
    await expect(read(column([...whole, "1,234"], ","))).rejects.toThrow(/line 30002.*--decimal/);
    await expect(read(column([...whole, "1.234"]))).rejects.toThrow(/line 30002.*--decimal/);
  });

  it("is settled by another column", async () => {
    expect(valuesOf(await read("time;a;b\n1767571200;1.234;0,5\n"))).toEqual({ a: [1234], b: [0.5] });
  });

  it("does not matter in a column that only describes", async () => {
    const { attributes } = await read("id;time;value;code\na;1767571200;1;1,234\n");
    expect(attributes.a).toEqual({ code: "1,234" });
  });

  it("is a point where a program wrote three decimals", async () => {
    expect(await numbersIn(column(["1.234", "2"], ","))).toEqual([1.234, 2]);
  });
});

describe("unreadable values", () => {
  const text = column(range(20_000).map((i) => (i >= 18_500 ? "oops" : "1.5")));

  it.each([undefined, 50_000])("stop the run past a twentieth of a file, with --split-bytes %s", async (splitBytes) => {
    await expect(read(text, { splitBytes })).rejects.toThrow(
      /1,500 of 20,000 values.*line 18502.*oops.*--max-rejects 0.08/,
    );
  });

  it("count against the whole file, and not against one part", async () => {
    const { rejects } = await read(text, { splitBytes: 50_000, maxRejects: 0.08 });
    expect(rejects).toEqual([{ reason: "the value is not a number", entries: 1500, line: 18_502 }]);
  });
});
