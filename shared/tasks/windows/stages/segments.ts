import type { RunRef } from "../../../core/names.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { toParquet } from "../../../tables/parquet.ts";
import { readTableFile } from "../../../tables/read.ts";
import { columnsOf, type Row, type TableDefinition } from "../../../tables/table.ts";
import { CURRENT_TABLES } from "../tables.ts";
import type { Segment } from "./state.ts";

const ROWS_PER_FILE = 100_000;

type Rows = Row<TableDefinition>[];

/** Without `run`, each row says which run wrote it. */
function parquetOf(table: TableDefinition, rows: Rows, run?: RunRef): Uint8Array {
  const origin: Record<string, string | undefined> = { job: run?.job, run_id: run?.runId };
  return toParquet(columnsOf(table), rows.length, (name) => origin[name] ?? rows.map((row) => row[name]));
}

/** Gathers rows of several tables. */
export interface SegmentWriter {
  add<T extends TableDefinition>(table: T, row: Row<T>): void;
  /** Writes the tables that have so many rows, by default a file's worth, and gives all files so far. */
  flush(least?: number): Promise<Segment[]>;
}

export function segmentWriter(objects: ObjectStore, run: RunRef, prefix: string): SegmentWriter {
  const held = new Map<TableDefinition, Rows>();
  const written: Segment[] = [];
  return {
    add: (table, row) => held.get(table)?.push(row) ?? held.set(table, [row]),
    async flush(least = ROWS_PER_FILE) {
      for (const [table, rows] of held) {
        if (rows.length < least) continue;
        const key = `${prefix}-${table.name}-${written.length}.parquet`;
        await objects.put(key, parquetOf(table, rows, run));
        written.push({ table: table.name, key, rows: rows.length });
        held.delete(table);
      }
      return written;
    },
  };
}

/** So many files of about one size become one. A row is thus rewritten only a few times, ever. */
const FAN_IN = 8;
/** Sizes are counted in powers of `FAN_IN`. From this one on (32,768 rows), a file is left alone. */
const FINAL_SIZE = 5;

const sizeOf = ({ rows }: Segment): number => Math.floor((31 - Math.clz32(rows)) / Math.log2(FAN_IN));

/** The same rows in fewer files. */
export async function compact(segments: readonly Segment[], objects: ObjectStore, prefix: string): Promise<Segment[]> {
  const kept = new Set(segments);
  for (const table of CURRENT_TABLES) {
    for (let size = 0; size < FINAL_SIZE; size++) {
      const alike = segments.filter((segment) => segment.table === table.name && sizeOf(segment) === size);
      for (let first = 0; first + FAN_IN <= alike.length; first += FAN_IN) {
        const group = alike.slice(first, first + FAN_IN);
        const rows = (await mapReads(group, ({ key }) => readTableFile(objects, key))).flat();
        const key = `${prefix}merged-${table.name}-${size}-${first}.parquet`;
        for (const segment of group) kept.delete(segment);
        await objects.put(key, parquetOf(table, rows as Rows));
        kept.add({ table: table.name, key, rows: rows.length });
      }
    }
  }
  return [...kept];
}
