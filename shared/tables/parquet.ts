import { parquetWriteBuffer } from "hyparquet-writer";
import { BLANK_SEAL, seal } from "./seal.ts";
import type { ColumnDefinition, ColumnType } from "./table.ts";

type Element = NonNullable<Parameters<typeof parquetWriteBuffer>[0]["schema"]>[number];

interface Encoding {
  /** The column's own element without its name, then any that are nested in it. */
  readonly schema: readonly [Omit<Element, "name">, ...Element[]];
  convert(value: unknown): unknown;
}

const TEXT = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;
const whole = (value: unknown): bigint | null => (Number.isFinite(value) ? BigInt(Math.round(value as number)) : null);
const unchanged = (value: unknown): unknown => value ?? null;

const ENCODINGS: Record<ColumnType, Encoding> = {
  text: { schema: [TEXT], convert: unchanged },
  integer: { schema: [{ type: "INT64" }], convert: whole },
  number: { schema: [{ type: "DOUBLE" }], convert: (value) => (Number.isFinite(value) ? value : null) },
  boolean: { schema: [{ type: "BOOLEAN" }], convert: unchanged },
  time: {
    schema: [
      {
        type: "INT64",
        converted_type: "TIMESTAMP_MILLIS",
        logical_type: { type: "TIMESTAMP", isAdjustedToUTC: false, unit: "MILLIS" },
      },
    ],
    convert: whole,
  },
  map: {
    schema: [
      { converted_type: "MAP", num_children: 1 },
      { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
      { name: "key", repetition_type: "REQUIRED", ...TEXT },
      { name: "value", repetition_type: "OPTIONAL", ...TEXT },
    ],
    convert: (map) => (map ? Object.entries(map).map(([key, value]) => ({ key, value })) : null),
  },
};

/** Encodes rows in JavaScript, which spares every task the time and memory of loading DuckDB. */
export function toParquet<Row>(
  columns: readonly ColumnDefinition[],
  rows: readonly Row[],
  cell: (row: Row, column: string) => unknown,
): Uint8Array {
  const elements = columns.flatMap(({ name, type }): Element[] => {
    const [own, ...nested] = ENCODINGS[type].schema;
    return [{ ...own, name, repetition_type: "OPTIONAL" }, ...nested];
  });
  const file = parquetWriteBuffer({
    schema: [{ name: "root", num_children: columns.length }, ...elements],
    columnData: columns.map(({ name, type }) => {
      const { convert } = ENCODINGS[type];
      // Measurements seldom repeat, so neither a dictionary nor compression pays for them.
      const plain = type === "number" ? ({ encoding: "PLAIN", codec: "UNCOMPRESSED" } as const) : {};
      return { name, data: rows.map((row) => convert(cell(row, name))), ...plain };
    }),
    statistics: false,
    rowGroupSize: 100_000,
    kvMetadata: [BLANK_SEAL],
  });
  return seal(Buffer.from(file));
}
