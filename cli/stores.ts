// How the commands that run no task reach their results: in the stack that `--stack` names, or else in a folder.

import type { StackOutput } from "../shared/cloud/deployment.ts";
import { mapReads } from "../shared/stores/reads.ts";
import type { Stores } from "../shared/stores/stores.ts";
import type { Flags } from "./command.ts";
import { withJobLock } from "./local/lock.ts";
import { DEFAULT_STORE, localStores } from "./local/stores.ts";

export async function withStores<T>(
  flags: Flags,
  use: (stores: Stores, stack?: StackOutput) => Promise<T>,
): Promise<T> {
  if (flags.stack === undefined) return use(localStores(flags.store));
  return (await import("./cloud/stack.ts")).withStack(flags, use);
}

type JobAction<T> = (job: string, stores: Stores) => Promise<T>;

/** Acts on the job that is named, or on each in turn. In a folder, it holds the job's lock meanwhile. */
export function forEachJob<T>(flags: Flags, act: JobAction<T>): Promise<T[]> {
  const { store = DEFAULT_STORE, stack, job: only } = flags;
  return withStores(flags, async (stores) => {
    const actOn = (job: string): Promise<T> =>
      stack === undefined ? withJobLock(store, job, () => act(job, stores)) : act(job, stores);
    return mapReads(only === undefined ? await stores.models.jobs() : [only], actOn, 1);
  });
}

/** The same for the job that is named, or the default. */
export async function withJob<T>(flags: Flags, act: JobAction<T>): Promise<T> {
  return (await forEachJob({ ...flags, job: flags.job ?? "default" }, act))[0];
}
