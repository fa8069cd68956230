import fc from "fast-check";
import { expect, it } from "vitest";
import { toParquet } from "../../shared/tables/parquet.ts";
import { withConnection } from "../support/database.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const TYPES = ["text", "integer", "number", "boolean", "time", "map"];
const COLUMNS = TYPES.map((type) => ({ name: type, type, about: "" }));

async function throughDuckDb(space, rows, select = "*") {
  const bytes = toParquet(COLUMNS, rows.length, (name) => rows.map((row) => row[name]));
  const path = space.file("t.parquet", bytes);
  const read = await withConnection((connection) =>
    connection.runAndReadAll(`SELECT ${select} FROM read_parquet(?)`, [path]),
  );
  return read.getRowObjectsJS();
}

it("writes every type, and NULL, as DuckDB reads it", async () => {
  const space = workspace();
  const text = fc.oneof(fc.string(), fc.string({ unit: "grapheme" }));
  const row = fc.record({
    text: fc.option(text),
    integer: fc.option(fc.maxSafeInteger()),
    number: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true })),
    boolean: fc.option(fc.boolean()),
    time: fc.option(fc.integer({ min: -1e12, max: 1e13 })),
    map: fc.option(fc.dictionary(text, text)),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(row, { maxLength: 40, size: "max" }), async (rows) => {
      const expected = rows.map(({ integer, time, map, ...rest }) => ({
        ...rest,
        integer: integer === null ? null : BigInt(integer),
        time: time === null ? null : new Date(time),
        map: map && Object.entries(map).map(([key, value]) => ({ key, value })),
      }));
      expect(await throughDuckDb(space, rows)).toEqual(expected);
    }),
    { numRuns: 20 },
  );
});

it("writes NULL for what is left out or not finite, over several row groups", async () => {
  const rows = range(120_000).map((i) => ({ integer: i, number: [1, Number.NaN, Number.POSITIVE_INFINITY][i % 3] }));
  expect(await throughDuckDb(workspace(), rows, "sum(integer) AS a, count(number) AS b, count(text) AS c")).toEqual([
    { a: 7_199_940_000n, b: 40_000n, c: 0n },
  ]);
});
