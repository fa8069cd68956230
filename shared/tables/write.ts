import { appendFileSync } from "node:fs";
import { join } from "node:path";
import type { RunRef } from "../job/names.ts";
import { withConnection } from "../sql/database.ts";
import { sqlName, sqlPath, sqlText } from "../sql/text.ts";
import { tablePrefix } from "../stores/keys.ts";
import { FORMAT_VERSION } from "../stores/pack.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { withTemporaryFolder } from "../stores/temporary.ts";
import { columnsOf, type Row, type TableDefinition, TYPES } from "./table.ts";

const ROWS_PER_WRITE = 4096;

/** Stores rows as one Parquet file of a run's table. Nobody sees it until the run is committed. */
export async function writeTable<T extends TableDefinition>(
  objects: ObjectStore,
  run: RunRef,
  table: T,
  rows: readonly Row<T>[],
  part = "all",
): Promise<void> {
  if (rows.length === 0) return;
  const columns = columnsOf(table).slice(2);
  const read = columns.map(
    ({ name, type }) => `${sqlText(name)}: '${TYPES[type === "time" ? "number" : type].duckdb}'`,
  );
  const selected = columns.map(({ name, type }) =>
    type === "time" ? `epoch_ms(round(${sqlName(name)})::BIGINT)::TIMESTAMP_MS AS ${sqlName(name)}` : sqlName(name),
  );
  await withTemporaryFolder(async (folder) => {
    // One call that parses JSON is several times faster than a call into DuckDB for every cell.
    const [json, parquet] = [join(folder, "rows.json"), join(folder, "rows.parquet")];
    for (let first = 0; first < rows.length; first += ROWS_PER_WRITE) {
      const lines = rows.slice(first, first + ROWS_PER_WRITE).map((row) => `${JSON.stringify(row)}\n`);
      appendFileSync(json, lines.join(""));
    }
    await withConnection((connection) =>
      connection.run(`
        COPY (
          SELECT ${sqlText(run.job)} AS job, ${sqlText(run.runId)} AS run_id, ${selected.join(", ")}
          FROM read_json(${sqlPath(json)}, format = 'newline_delimited', columns = {${read.join(", ")}})
        ) TO ${sqlText(parquet)} (FORMAT parquet, KV_METADATA {seriesflock_format: '${FORMAT_VERSION}'})`),
    );
    await objects.putFile(`${tablePrefix(table.name, run)}${part}.parquet`, parquet);
  });
}
