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
  run: Row<TableDefinition> = {},
): Promise<Segment> {
  const file = toParquet(
    columnsOf(table),
    rows.length,
    (name) => (run[name] as string) ?? rows.map((row) => row[name]),
  );
  await objects.put(key, file);
  return { table: table.name, key, rows: rows.length };
}

/** Gathers rows of several tables, and writes them as files whose keys start with `prefix`. */
export class SegmentWriter {
  readonly segments: Segment[] = [];
  readonly #objects: ObjectStore;
  readonly #run: RunRef;
  readonly #prefix: string;
  readonly #held = new Map<TableDefinition, Rows>();

  constructor(objects: ObjectStore, run: RunRef, prefix: string) {
    this.#objects = objects;
    this.#run = run;
    this.#prefix = prefix;
  }

  add<T extends TableDefinition>(table: T, row: Row<T>): void {
    if (!this.#held.get(table)?.push(row)) this.#held.set(table, [row]);
  }

  /** Writes the tables that have a file's worth of rows, or else all. */
  async flush(which: "full" | "all"): Promise<void> {
    for (const [table, rows] of this.#held) {
      if (which === "full" && rows.length < ROWS_PER_FILE) continue;
      const key = `${this.#prefix}-${table.name}-${this.segments.length}.parquet`;
      const origin = { job: this.#run.job, run_id: this.#run.runId };
      this.segments.push(await writeSegment(this.#objects, key, table, rows, origin));
      this.#held.delete(table);
    }
  }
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
