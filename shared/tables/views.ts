import { sqlName, sqlPath } from "../sql/text.ts";
import { mapReads } from "../stores/reads.ts";
import type { ModelStore } from "../stores/stores.ts";
import { findHead, type Head } from "./head.ts";
import { listRecords, type RunRecord } from "./records.ts";
import { columnsOf, type TableDefinition, TYPES } from "./table.ts";

export interface View {
  readonly name: string;
  readonly table: TableDefinition;
  readonly keys: readonly string[];
}

/**
 * Each table over all the runs of a job or of all jobs, and its `latest_` twin over each job's newest run that fills it.
 * Only what the named views need is read, so that a query of current rows costs the same after any number of drops.
 */
export async function findViews(
  all: readonly TableDefinition[],
  names: readonly string[],
  models: ModelStore,
  job?: string,
): Promise<View[]> {
  const tables = all.filter(({ name }) => names.includes(name) || names.includes(`latest_${name}`));
  const records = tables.some(({ current }) => !current) ? await listRecords(models, job) : [];
  const jobs = tables.some(({ current }) => current) ? (job === undefined ? await models.jobs() : [job]) : [];
  const heads = await mapReads(jobs, (name) => findHead(models, name));
  const views = tables.flatMap((table) => {
    const keysOf = (chosen: readonly (Head | RunRecord | undefined)[]): string[] =>
      chosen.flatMap((holder) => holder?.tables[table.name] ?? []);
    const filling = records.filter((record) => table.name in record.tables);
    const newest = [...new Map(filling.toReversed().map((record) => [record.job, record])).values()];
    return [
      { name: table.name, table, keys: keysOf(table.current ? heads : filling) },
      { name: `latest_${table.name}`, table, keys: keysOf(table.current ? heads : newest) },
    ];
  });
  return views.filter(({ name }) => names.includes(name));
}

/** Every view, without its files. */
export function emptyViews(tables: readonly TableDefinition[]): View[] {
  return tables.flatMap((table) => [table.name, `latest_${table.name}`].map((name) => ({ name, table, keys: [] })));
}

/** The typed, empty first half gives a table without files its columns, and files from before a column was added a NULL. */
export function createViewSql({ name, table, keys }: View, pathOf: ReadonlyMap<string, string>): string {
  const paths = keys.map((key) => sqlPath(pathOf.get(key) ?? key));
  const columns = columnsOf(table).map((column) => `NULL::${TYPES[column.type].duckdb} AS ${sqlName(column.name)}`);
  const files = `UNION ALL BY NAME FROM read_parquet([${paths.join(", ")}], union_by_name = true, hive_partitioning = false)`;
  return `CREATE VIEW ${sqlName(name)} AS (SELECT ${columns.join(", ")} WHERE false) ${paths.length > 0 ? files : ""}`;
}
