import type { DuckDBType } from "@duckdb/node-api";
import { sqlName, sqlText } from "../../../sql/text.ts";
import { cellBatch } from "../../cells/cell-batch.ts";
import type { Part, Source } from "../../text/source.ts";
import type { Entries } from "../entries.ts";
import type { Dialect, Format } from "../format.ts";
import { METRIC_STREAM, metricStreamLines } from "../json/index.ts";
import { templated } from "../templates/index.ts";
import { MAGIC, runsOf } from "./footer.ts";
import { metricStreamRecord } from "./metric-stream.ts";
import { chunksOf, footerOf, schemaOf } from "./reader.ts";

interface ParquetDialect extends Dialect {
  /** The SQL for each column; in a file of Metric Streams, for the whole record. */
  readonly expressions: readonly string[];
}

/** Types that a double holds exactly. The rest come as text, so that a 64-bit id keeps its digits. */
const FITS_A_DOUBLE = /^(DOUBLE|FLOAT|U?(TINYINT|SMALLINT|INTEGER))$/;

/** A struct's fields become dotted columns, as in JSON. */
function leavesOf(name: string, sql: string, type: DuckDBType): { name: string; sql: string }[] {
  if (!("entryNames" in type))
    return [{ name, sql: `${sql}::${FITS_A_DOUBLE.test(String(type)) ? "DOUBLE" : "VARCHAR"}` }];
  return type.entryNames.flatMap((field, i) =>
    leavesOf(`${name}.${field}`, `struct_extract(${sql}, ${sqlText(field)})`, type.entryTypes[i]),
  );
}

/** The rows of a file of Metric Streams, as the JSON Lines that they were made from. */
function streamRecords(source: Source, expressions: readonly string[], part?: Part): Entries {
  async function* pieces(): AsyncIterable<Uint8Array> {
    for await (const { columns } of chunksOf(source, expressions, part))
      yield Buffer.from(`${columns[0].join("\n")}\n`);
  }
  return templated(source, metricStreamLines(source), part, pieces());
}

/** A part's `start` and `end` count rows, and lie between row groups. */
export const parquet: Format<ParquetDialect> = {
  name: "parquet",
  recognises: ({ head, seekable }) => seekable && head.toString("latin1", 0, MAGIC.length) === MAGIC,

  async describe(source) {
    const schema = await schemaOf(source);
    const record = metricStreamRecord(schema);
    if (record) {
      const columns = await streamRecords(source, [record]).columns();
      return { columns, expressions: [record], kind: METRIC_STREAM, traits: ["as Parquet"], isLabelled: true };
    }
    const leaves = schema.flatMap(([name, type]) => leavesOf(name, sqlName(name), type));
    return { columns: leaves.map(({ name }) => name), expressions: leaves.map(({ sql }) => sql) };
  },

  async *batches(source, { columns: names, expressions, isLabelled }, part) {
    if (isLabelled) return yield* streamRecords(source, expressions, part).batches(names);
    for await (const { columns, firstRow } of chunksOf(source, expressions, part)) {
      const lines = columns[0].map((_, i) => firstRow + i + 1);
      yield cellBatch(columns, lines);
    }
  },

  async cut(source, _, bytes) {
    const { groups, rows } = await footerOf(source);
    const runs = runsOf(groups, "rows", () => (rows * bytes) / (source.file.unpacked?.bytes ?? source.file.size));
    if (runs.length < 2) return undefined;
    return runs.map(({ firstRow, rows }) => ({ start: firstRow, end: firstRow + rows, firstLine: firstRow + 1 }));
  },
};
