import { checkJobName } from "../shared/core/names.ts";
import type { JobStores } from "../shared/engine/history/stored.ts";
import type { Flags } from "./command.ts";
import { withJobLock } from "./local/lock.ts";
import { DEFAULT_STORE, localStores } from "./local/stores.ts";

/** Lends the stores of the stack, or else the local ones under the job's lock, for the job that is named or for each. */
export async function forEachJob<T>(flags: Flags, act: (job: string, stores: JobStores) => Promise<T>): Promise<T[]> {
  const each = async (stores: JobStores, one: (job: string) => Promise<T>): Promise<T[]> => {
    const results: T[] = [];
    for (const job of flags.job === undefined ? await stores.models.jobs() : [checkJobName(flags.job)])
      results.push(await one(job));
    return results;
  };
  if (flags.stack !== undefined)
    return (await import("./cloud/stack.ts")).withStack(flags, ({ stores }) => each(stores, (job) => act(job, stores)));
  const { store = DEFAULT_STORE } = flags;
  const stores = localStores(store);
  return each(stores, (job) => withJobLock(store, job, () => act(job, stores)));
}
