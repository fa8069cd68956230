import { checkJobName } from "../../shared/core/names.ts";
import { type QueryResult, queryStore } from "../../shared/tables/query.ts";
import { listRecords, type RunRecord } from "../../shared/tables/records.ts";
import { TABLES } from "../../shared/tasks/registry.ts";
import type { StoreOptions } from "./runner.ts";
import { localStores } from "./stores.ts";

/** The finished runs in a local store, job by job and newest first. */
export function localRecords({ store, job }: StoreOptions): Promise<RunRecord[]> {
  return listRecords(localStores(store).models, job === undefined ? undefined : checkJobName(job));
}

export async function queryLocally(sql: string, { store, job }: StoreOptions): Promise<QueryResult> {
  return queryStore(sql, TABLES, localStores(store), job === undefined ? undefined : checkJobName(job));
}
