import type { DuckDBType } from "@duckdb/node-api";
import { sqlName, sqlText } from "../../../sql/text.ts";
import { cellBatch } from "../../cells/cell-batch.ts";
import type { Source } from "../../text/source.ts";
import type { Dialect, Format, Part } from "../format.ts";
import { metricStream } from "../json/cloudwatch.ts";
import { metricStreamLines } from "../json/index.ts";
import { batchesOfLines, columnsOfLines, type Lines } from "../templates/index.ts";
import { MAGIC, runsOf } from "./footer.ts";
import { metricStreamRecord } from "./metric-stream.ts";
import { hidesRowNumbers, ParquetReader } from "./reader.ts";

interface Selection {
  /** The SQL for each column; in a file of Metric Streams, for the whole record. */
  readonly expressions: readonly string[];
  readonly isDivisible: boolean;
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
function recordLines(source: Source, { expressions, isDivisible }: Selection, part?: Part): Lines {
  async function* pieces(): AsyncIterable<Uint8Array> {
    const reader = await ParquetReader.of(source);
    for await (const { columns } of reader.chunks(expressions, isDivisible, part)) {
      yield Buffer.from(`${columns[0].join("\n")}\n`);
    }
  }
  return { pieces: pieces(), firstLine: part?.firstLine ?? 1 };
}

/** A part's `start` and `end` count rows, and lie between row groups. */
export const parquet: Format<Dialect & Selection> = {
  name: "parquet",
  recognises: ({ head, seekable }) => seekable && head.toString("latin1", 0, MAGIC.length) === MAGIC,

  async describe(source) {
    const schema = await (await ParquetReader.of(source)).schema();
    const isDivisible = !hidesRowNumbers(schema);
    const record = metricStreamRecord(schema);
    if (record) {
      const selection = { expressions: [record], isDivisible };
      const columns = await columnsOfLines(source, metricStreamLines(source), recordLines(source, selection));
      return { ...selection, columns, kind: metricStream.name, traits: ["as Parquet"], isLabelled: true };
    }
    const leaves = schema.flatMap(([name, type]) => leavesOf(name, sqlName(name), type));
    return { columns: leaves.map(({ name }) => name), expressions: leaves.map(({ sql }) => sql), isDivisible };
  },

  async *batches(source, dialect, part) {
    if (dialect.isLabelled) {
      return yield* batchesOfLines(
        source,
        metricStreamLines(source),
        dialect.columns,
        recordLines(source, dialect, part),
      );
    }
    const reader = await ParquetReader.of(source);
    for await (const { columns, firstRow } of reader.chunks(dialect.expressions, dialect.isDivisible, part)) {
      yield cellBatch(
        columns,
        columns[0].map((_, i) => firstRow + i + 1),
      );
    }
  },

  async cut(source, { isDivisible }, bytes) {
    if (!isDivisible) return undefined;
    const { groups, rows } = (await ParquetReader.of(source)).footer;
    const rowsPerPart = (rows * bytes) / (source.file.unpacked?.bytes ?? source.file.size);
    const runs = runsOf(
      groups,
      (group) => group.rows,
      () => rowsPerPart,
    );
    if (runs.length < 2) return undefined;
    return runs.map(({ firstRow, rows }) => ({ start: firstRow, end: firstRow + rows, firstLine: firstRow + 1 }));
  },
};
