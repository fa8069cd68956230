import { checkJobName } from "../../shared/core/names.ts";
import { queryStore } from "../../shared/tables/query.ts";
import { listRecords } from "../../shared/tables/records.ts";
import { TABLES } from "../../shared/tasks/registry.ts";
import type { Source } from "../command.ts";
import type { StoreOptions } from "./runner.ts";
import { localStores } from "./stores.ts";

export function localSource({ store, job }: StoreOptions): Source {
  const [stores, name] = [localStores(store), job === undefined ? undefined : checkJobName(job)];
  return {
    records: () => listRecords(stores.models, name),
    query: (sql) => queryStore(sql, TABLES, stores, name),
    report: async (key) => ({ address: stores.objects.address(key), path: stores.objects.address(key) }),
  };
}
