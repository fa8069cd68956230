import type { RunRef } from "../core/names.ts";
import { tablePrefix } from "../stores/keys.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { toParquet } from "./parquet.ts";
import type { Cells } from "./parquet-pages.ts";
import { columnsOf, type Row, type TableDefinition } from "./table.ts";

/** Stores rows as one Parquet file of a run's table. Nobody sees it until the run is committed. */
export async function writeTable<T extends TableDefinition>(
  objects: ObjectStore,
  run: RunRef,
  table: T,
  rows: readonly Row<T>[],
  part = "all",
): Promise<void> {
  await writeColumns(objects, run, table, rows.length, (name) => rows.map((row) => row[name]), part);
}

/** The same for a table that is at hand column by column, as a large one should be. */
export async function writeColumns<T extends TableDefinition>(
  objects: ObjectStore,
  run: RunRef,
  table: T,
  rows: number,
  cellsOf: (column: keyof T["columns"] & string) => Cells,
  part = "all",
): Promise<void> {
  if (rows === 0) return;
  const file = toParquet(columnsOf(table), rows, (name) =>
    name === "job" ? run.job : name === "run_id" ? run.runId : cellsOf(name),
  );
  await objects.put(`${tablePrefix(table.name, run)}${part}.parquet`, file, { awaitsCommit: true });
}
