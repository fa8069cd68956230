import { checkJobName } from "../../shared/core/names.ts";
import { type QueryResult, queryStore } from "../../shared/tables/query.ts";
import { TABLES } from "../../shared/tasks/registry.ts";
import type { StoreOptions } from "./runner.ts";
import { localStores } from "./stores.ts";

export function queryLocally(sql: string, { store, job }: StoreOptions): Promise<QueryResult> {
  return queryStore(sql, TABLES, localStores(store), job === undefined ? undefined : checkJobName(job));
}
