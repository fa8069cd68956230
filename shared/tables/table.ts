import type { Attributes } from "../read/points/attributes.ts";

/** Only what Athena reads without surprise: signed integers, and times in milliseconds. */
export const TYPES = {
  text: { duckdb: "VARCHAR", glue: "string" },
  integer: { duckdb: "BIGINT", glue: "bigint" },
  number: { duckdb: "DOUBLE", glue: "double" },
  boolean: { duckdb: "BOOLEAN", glue: "boolean" },
  time: { duckdb: "TIMESTAMP_MS", glue: "timestamp" },
  map: { duckdb: "MAP(VARCHAR, VARCHAR)", glue: "map<string,string>" },
} as const;

/** Times are milliseconds since 1970. */
interface Values {
  text: string;
  integer: number;
  number: number;
  boolean: boolean;
  time: number;
  map: Attributes;
}

export type ColumnType = keyof typeof TYPES;

/** For each column, its type and what it means. */
export type Columns = Readonly<Record<string, readonly [ColumnType, string]>>;

/** The Parquet files, the local views, the Glue catalog and the reference page all come from this. */
export interface TableDefinition<C extends Columns = Columns> {
  readonly name: string;
  readonly about: string;
  /** Its rows belong to the job and not to one run: each drop brings them up to date. */
  readonly current?: boolean;
  readonly columns: C;
}

/** Whatever is left out, NaN or infinite is NULL. */
export type Row<T extends TableDefinition> = {
  readonly [Name in keyof T["columns"]]?: Values[T["columns"][Name][0]] | null;
};

export function defineTable<const C extends Columns>(table: TableDefinition<C>): TableDefinition<C> {
  return table;
}

const COMMON: Columns = { job: ["text", "The job's name."], run_id: ["text", "The run that wrote the row."] };

export interface ColumnDefinition {
  readonly name: string;
  readonly type: ColumnType;
  readonly about: string;
}

/** All of a table's columns, from `job` and `run_id` on. */
export function columnsOf({ columns }: TableDefinition): ColumnDefinition[] {
  return Object.entries({ ...COMMON, ...columns }).map(([name, [type, about]]) => ({ name, type, about }));
}
