import type { RunRef } from "../../job/names.ts";
import { indices } from "../../math/statistics.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { TABLES } from "../../tables/index.ts";
import { toParquet } from "../../tables/parquet.ts";
import { readTableFile } from "../../tables/read.ts";
import { columnsOf, type Row, type TableDefinition } from "../../tables/table.ts";
import type { Segment } from "./state.ts";

export const CURRENT_TABLES = TABLES.filter(({ current }) => current);

const ROWS_PER_FILE = 100_000;

/** A table's cells by column, which take far less memory and time than as many rows would. */
type Cells = ReadonlyMap<string, unknown[]>;

/** Gathers rows of several tables, and writes them as files whose keys start with `prefix`. */
export class SegmentWriter {
  readonly segments: Segment[] = [];
  readonly #objects: ObjectStore;
  readonly #run: RunRef;
  readonly #prefix: string;
  readonly #held = new Map<TableDefinition, Cells>();

  constructor(objects: ObjectStore, run: RunRef, prefix: string) {
    this.#objects = objects;
    this.#run = run;
    this.#prefix = prefix;
  }

  add<T extends TableDefinition>(table: T, row: Row<T>): void {
    if (!this.#held.has(table)) this.#held.set(table, new Map(Object.keys(table.columns).map((name) => [name, []])));
    this.#held.get(table)?.forEach((column, name) => void column.push(row[name]));
  }

  /** Writes the tables that have a file's worth of rows, or else all. */
  async flush(which: "full" | "all"): Promise<void> {
    for (const [table, cells] of this.#held) {
      const [{ length: rows }] = cells.values();
      if (which === "full" && rows < ROWS_PER_FILE) continue;
      const key = `${this.#prefix}-${table.name}-${this.segments.length}.parquet`;
      const { job, runId } = this.#run;
      const cell = (row: number, name: string): unknown =>
        name === "job" ? job : name === "run_id" ? runId : cells.get(name)?.[row];
      await this.#objects.put(key, toParquet(columnsOf(table), indices(rows), cell));
      this.segments.push({ table: table.name, key, rows });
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
        await objects.put(
          key,
          toParquet(columnsOf(table), rows, (row, column) => row[column]),
        );
        for (const segment of group) kept.delete(segment);
        kept.add({ table: table.name, key, rows: rows.length });
      }
    }
  }
  return [...kept];
}
