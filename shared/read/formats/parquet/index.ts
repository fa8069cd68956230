import type { DuckDBType } from "@duckdb/node-api";
import { sqlName, sqlText } from "../../../sql/text.ts";
import { CellBatch } from "../../cells/cell-batch.ts";
import type { Source } from "../../text/source.ts";
import { batchesOf, columnsOf, type Entry } from "../entries.ts";
import type { Dialect, Format, Part } from "../format.ts";
import { metricStream } from "../json/cloudwatch.ts";
import { entriesOf } from "../json/index.ts";
import type { Excerpt } from "../lines.ts";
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

function streamEntries(source: Source, selection: Selection, part?: Part): AsyncIterable<Iterable<Entry>> {
  async function* records(): AsyncIterable<Excerpt[]> {
    const reader = await ParquetReader.of(source);
    for await (const { columns, firstRow } of reader.chunks(selection.expressions, selection.isDivisible, part)) {
      yield columns[0].map((text, i) => ({ text: String(text), line: firstRow + i + 1 }));
    }
  }
  return entriesOf(source, records(), metricStream);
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
      const columns = await columnsOf(source, streamEntries(source, selection));
      return { ...selection, columns, kind: metricStream.name, traits: ["as Parquet"], isLabelled: true };
    }
    const leaves = schema.flatMap(([name, type]) => leavesOf(name, sqlName(name), type));
    return { columns: leaves.map(({ name }) => name), expressions: leaves.map(({ sql }) => sql), isDivisible };
  },

  async *batches(source, dialect, part) {
    if (dialect.isLabelled) return yield* batchesOf(source, dialect.columns, streamEntries(source, dialect, part));
    const reader = await ParquetReader.of(source);
    for await (const { columns, firstRow } of reader.chunks(dialect.expressions, dialect.isDivisible, part)) {
      yield new CellBatch(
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
