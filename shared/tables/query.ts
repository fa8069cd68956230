import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import type { DuckDBValueConverter } from "@duckdb/node-api";
import { errorMessage, InputError } from "../core/errors.ts";
import { indices } from "../math/statistics.ts";
import { type Connection, openSandbox, sqlFailure } from "../sql/database.ts";
import { mapReads } from "../stores/reads.ts";
import type { ObjectStore, Stores } from "../stores/stores.ts";
import { temporaryFolder } from "../stores/temporary.ts";
import { checkSeal } from "./seal.ts";
import type { TableDefinition } from "./table.ts";
import { createViewSql, emptyViews, findViews, type View } from "./views.ts";

/** A cell as JSON holds it. Times are ISO 8601 in UTC, and a whole number too large for a double is text. */
export type QueryValue = null | boolean | number | string | QueryValue[] | { [key: string]: QueryValue };

export interface QueryResult {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly QueryValue[])[];
}

/** Runs one SELECT over the tables of a job, or of all jobs. */
export async function queryStore(
  sql: string,
  tables: readonly TableDefinition[],
  { objects, models }: Pick<Stores, "objects" | "models">,
  job?: string,
): Promise<QueryResult> {
  const words = sql.toLowerCase().split(/\W+/);
  for (let views = await findViews(tables, words, models, job); ; ) {
    try {
      // Making a view opens its files. A query that names no table may be asking which there are.
      return await queryViews(sql, views.length > 0 ? views : emptyViews(tables), objects);
    } catch (error) {
      if (error instanceof InputError && /^Table with name/.test(sqlFailure(error.cause))) {
        error.message += ` The tables are ${tables.map(({ name }) => name).join(", ")}, each with a latest_ twin.`;
      }
      // Drops that were committed meanwhile may have replaced a file.
      const newer = await findViews(tables, words, models, job);
      const kept = new Set(newer.flatMap(({ keys }) => keys));
      const isOutdated = views.some(({ keys }) => keys.some((key) => !kept.has(key)));
      if (!isOutdated || !/\.parquet/.test(errorMessage(error))) throw error;
      views = newer;
    }
  }
}

function queryViews(sql: string, views: readonly View[], objects: ObjectStore): Promise<QueryResult> {
  const keys = [...new Set(views.flatMap((view) => view.keys))];
  return objects.withFiles(keys, async (lent) => {
    // DuckDB takes such a path as a pattern, which the sandbox does not let it expand, so it is given copies.
    using folder = lent.some((path) => /[*?[]/.test(path)) ? temporaryFolder() : undefined;
    const paths = folder ? lent.map((_, i) => join(folder.path, `${i}.parquet`)) : lent;
    await mapReads(indices(keys.length), async (i) => {
      await checkSeal(lent[i], `The table file ${objects.address(keys[i])}`);
      if (folder) await copyFile(lent[i], paths[i]);
    });
    using sandbox = await openSandbox("UTC", paths);
    using connection = await sandbox.connect();
    const pathOf = new Map(keys.map((key, i) => [key, paths[i]]));
    for (const view of views) await connection.run(createViewSql(view, pathOf));
    return await select(connection, sql);
  });
}

async function select(connection: Connection, sql: string): Promise<QueryResult> {
  const duckdb = await import("@duckdb/node-api");
  const refuse = (cause: unknown): never => {
    const reason = sqlFailure(cause).replace(/! Did you mean "(pg|duckdb|sqlite)_.*/, "");
    throw new InputError(`The query cannot be run: ${reason}.`, { cause });
  };
  const statement = await connection.prepare(sql).catch(refuse);
  if (statement.statementType !== duckdb.StatementType.SELECT) {
    throw new InputError(
      "A query only reads: give one SELECT statement. To save its result, redirect --format csv to a file.",
    );
  }
  const result = await statement.runAndReadAll().catch(refuse);
  const toJson: DuckDBValueConverter<QueryValue> = (value, type, self) => {
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (value instanceof duckdb.DuckDBDecimalValue) return value.toDouble();
    if (value instanceof duckdb.DuckDBMapValue && type instanceof duckdb.DuckDBMapType) {
      return Object.fromEntries(
        value.entries.map(({ key, value }) => [String(key), self(value, type.valueType, self)]),
      );
    }
    if (value !== null && /^(TIMESTAMP\w*|DATE)( WITH TIME ZONE)?$/.test(type.toString())) {
      return (duckdb.JSDuckDBValueConverter(value, type, duckdb.JSDuckDBValueConverter) as Date).toJSON();
    }
    if (type instanceof duckdb.DuckDBIntervalType && value) return String(value);
    return duckdb.JsonDuckDBValueConverter(value, type, self);
  };
  return { columns: result.deduplicatedColumnNames(), rows: result.convertRows(toJson) };
}

export function asObjects({ columns, rows }: QueryResult): Record<string, QueryValue>[] {
  return rows.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
}
