import { sqlName, sqlPath } from "../sql/text.ts";
import { TABLES } from "./index.ts";
import type { RunRecord } from "./records.ts";
import { columnsOf, type TableDefinition, TYPES } from "./table.ts";

export interface View {
  readonly name: string;
  readonly table: TableDefinition;
  readonly keys: readonly string[];
}

/** Each table over all the runs, and its `latest_` twin over each job's newest run that fills it. Records come newest first. */
export function viewsOf(records: readonly RunRecord[]): View[] {
  return TABLES.flatMap((table) => {
    const filling = records.filter(({ tables }) => table.name in tables);
    const newest = [...new Map(filling.toReversed().map((record) => [record.job, record])).values()];
    const keysOf = (chosen: readonly RunRecord[]): string[] => chosen.flatMap(({ tables }) => tables[table.name]);
    return [
      { name: table.name, table, keys: keysOf(filling) },
      { name: `latest_${table.name}`, table, keys: keysOf(newest) },
    ];
  });
}

/** The typed, empty first half gives a table without files its columns, and files from before a column was added a NULL. */
export function createViewSql({ name, table }: View, paths: readonly string[]): string {
  const columns = columnsOf(table).map((column) => `NULL::${TYPES[column.type].duckdb} AS ${sqlName(column.name)}`);
  const files = `UNION ALL BY NAME FROM read_parquet([${paths.map(sqlPath).join(", ")}], union_by_name = true, hive_partitioning = false)`;
  return `CREATE VIEW ${sqlName(name)} AS (SELECT ${columns.join(", ")} WHERE false) ${paths.length > 0 ? files : ""}`;
}
