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

async function writeSegment(
  objects: ObjectStore,
  key: string,
  table: TableDefinition,
  rows: Rows,
  run?: RunRef,
): Promise<Segment> {
  const origin: Record<string, string | undefined> = { job: run?.job, run_id: run?.runId };
  await objects.put(
    key,
    toParquet(columnsOf(table), rows.length, (name) => origin[name] ?? rows.map((row) => row[name])),
  );
  return { table: table.name, key, rows: rows.length };
}

/** Gathers rows of several tables, and writes those of open and of closed windows as files of their own. */
export interface SegmentWriter {
  add<T extends TableDefinition>(table: T, row: Row<T>, isClosed: boolean): void;
  /** Writes the tables that have so many rows, by default a file's worth, and gives all files so far. */
  flush(least?: number): Promise<Record<"open" | "closed", Segment[]>>;
}

export function segmentWriter(objects: ObjectStore, run: RunRef, prefix: string): SegmentWriter {
  const held = { open: new Map<TableDefinition, Rows>(), closed: new Map<TableDefinition, Rows>() };
  const written: Record<keyof typeof held, Segment[]> = { open: [], closed: [] };
  return {
    add(table, row, isClosed) {
      const tables = isClosed ? held.closed : held.open;
      if (!tables.get(table)?.push(row)) tables.set(table, [row]);
    },
    async flush(least = ROWS_PER_FILE) {
      const flushing = (["open", "closed"] as const).map(async (kind) => {
        for (const [table, rows] of held[kind]) {
          if (rows.length < least) continue;
          const key = `${prefix}-${kind}-${table.name}-${written[kind].length}.parquet`;
          written[kind].push(await writeSegment(objects, key, table, rows, run));
          held[kind].delete(table);
        }
      });
      await Promise.all(flushing);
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
        kept.add(await writeSegment(objects, key, table, rows as Rows));
      }
    }
  }
  return [...kept];
}
