import type { RunRef } from "../core/names.ts";
import { tablePrefix } from "../stores/keys.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { toParquet } from "./parquet.ts";
import { columnsOf, type Row, type TableDefinition } from "./table.ts";

/** Stores rows as one Parquet file of a run's table. Nobody sees it until the run is committed. */
export async function writeTable<T extends TableDefinition>(
  objects: ObjectStore,
  run: RunRef,
  table: T,
  rows: readonly Row<T>[],
  part = "all",
): Promise<void> {
  if (rows.length === 0) return;
  const cell = (row: Row<T>, column: string): unknown =>
    column === "job" ? run.job : column === "run_id" ? run.runId : row[column];
  await objects.put(`${tablePrefix(table.name, run)}${part}.parquet`, toParquet(columnsOf(table), rows, cell));
}
