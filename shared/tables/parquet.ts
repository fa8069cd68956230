import { gzipSync } from "node:zlib";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { type Cells, type Page, pagesOf } from "./parquet-pages.ts";
import { BLANK_SEAL, seal } from "./seal.ts";
import type { ColumnDefinition, ColumnType } from "./table.ts";

type Footer = Parameters<typeof writeMetadata>[1];
type SchemaElement = Footer["schema"][number];
type RowGroup = Footer["row_groups"][number];
type PageKind = Omit<Parameters<typeof writePageHeader>[1], `${string}_page_size`>;

const MAGIC = Buffer.from("PAR1");
const GROUP_ROWS = 50_000;
const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;
const TIMESTAMP = { type: "TIMESTAMP", isAdjustedToUTC: false, unit: "MILLIS" } as const;

/** A column's own element without its name, then any that are nested in it. */
const SCHEMAS: Record<ColumnType, readonly [Omit<SchemaElement, "name">, ...SchemaElement[]]> = {
  text: [TEXT],
  integer: [{ type: "INT64" }],
  number: [{ type: "DOUBLE" }],
  boolean: [{ type: "BOOLEAN" }],
  time: [{ type: "INT64", converted_type: "TIMESTAMP_MILLIS", logical_type: TIMESTAMP }],
  map: [
    { converted_type: "MAP", num_children: 1 },
    { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
    { name: "key", repetition_type: "REQUIRED", ...TEXT },
    { name: "value", repetition_type: "OPTIONAL", ...TEXT },
  ],
};

/** Encodes a table in JavaScript, which spares every task the time and memory of loading DuckDB. */
export function toParquet(
  columns: readonly ColumnDefinition[],
  rows: number,
  cellsOf: (column: string) => Cells,
): Uint8Array {
  // Room for the numbers, since growing copies the file.
  const file = new ByteWriter(4096 + 8 * rows * columns.length);
  file.appendBytes(MAGIC);
  const groups: RowGroup[] = [];
  const all = columns.map(({ name }) => cellsOf(name));
  for (let first = 0; first < rows; first += GROUP_ROWS) {
    const [count, start] = [Math.min(GROUP_ROWS, rows - first), file.offset];
    const chunks = columns.flatMap(({ name, type }, i) => {
      const cells = all[i];
      const part = (list: Exclude<Cells, string>): Cells =>
        list instanceof Float64Array ? list.subarray(first, first + count) : list.slice(first, first + count);
      const own = typeof cells === "string" ? cells : part(cells);
      return pagesOf(type, own, count).map((page) => appendPage(file, name, page));
    });
    groups.push({ columns: chunks, num_rows: BigInt(count), total_byte_size: BigInt(file.offset - start) });
  }
  const elements = columns.flatMap(({ name, type }): SchemaElement[] => {
    const [own, ...nested] = SCHEMAS[type];
    return [{ ...own, name, repetition_type: "OPTIONAL" }, ...nested];
  });
  writeMetadata(file, {
    version: 1,
    created_by: "seriesflock",
    schema: [{ name: "root", num_children: columns.length }, ...elements],
    num_rows: BigInt(rows),
    row_groups: groups,
    key_value_metadata: [BLANK_SEAL],
    metadata_length: 0,
  });
  file.appendBytes(MAGIC);
  return seal(Buffer.from(file.buffer, 0, file.offset));
}

const LEAST_COMPRESSED = 1024;
const RLE_LEVELS = { definition_level_encoding: "RLE", repetition_level_encoding: "RLE" } as const;

function appendPage(file: ByteWriter, column: string, page: Page): RowGroup["columns"][number] {
  const { path, type, count, body, dictionary } = page;
  // Measurements seldom repeat, so compression does not pay for them, nor for a small page.
  const stored = type === "DOUBLE" || body.length < LEAST_COMPRESSED ? body : gzipSync(body, { level: 1 });
  const start = file.offset;
  const encoding = dictionary ? "PLAIN_DICTIONARY" : "PLAIN";
  function append(kind: PageKind, plain: Uint8Array, written: Uint8Array): void {
    writePageHeader(file, { ...kind, uncompressed_page_size: plain.length, compressed_page_size: written.length });
    file.appendBytes(written);
  }
  if (dictionary)
    append({ type: "DICTIONARY_PAGE", dictionary_page_header: { num_values: 1, encoding } }, dictionary, dictionary);
  const dataStart = file.offset;
  append({ type: "DATA_PAGE", data_page_header: { num_values: count, encoding, ...RLE_LEVELS } }, body, stored);
  return {
    file_offset: BigInt(start),
    meta_data: {
      type,
      encodings: [encoding, "RLE"],
      path_in_schema: [column, ...path],
      codec: stored === body ? "UNCOMPRESSED" : "GZIP",
      num_values: BigInt(count),
      total_uncompressed_size: BigInt(file.offset - start - stored.length + body.length),
      total_compressed_size: BigInt(file.offset - start),
      data_page_offset: BigInt(dataStart),
      dictionary_page_offset: dictionary && BigInt(start),
    },
  };
}
