// Messages are delivered at least once, and two starters may hold the same one. These keep their effects single.

import { SECOND } from "../core/duration.ts";
import { numbered } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { STARTER_SECONDS } from "./deployment.ts";
import { mark } from "./queued-runs.ts";

/** Acts unless that has been done under this name. A crash right after the act repeats it, which beats losing it. */
export async function doOnce(
  models: ModelStore,
  job: string,
  name: string,
  act: () => Promise<unknown>,
): Promise<void> {
  if (await models.get(job, name)) return;
  await act();
  await mark(models, job, name);
}

/**
 * Acts while no other starter acts under this prefix. If one may be, it does nothing, and returns the time by which
 * that one will have finished or died.
 */
export async function withLease(
  models: ModelStore,
  { job, prefix, now }: { readonly job: string; readonly prefix: string; readonly now: number },
  act: () => Promise<void>,
): Promise<number | undefined> {
  const [last] = await models.list(job, prefix, 1);
  const held = last === undefined ? undefined : await models.get(job, last);
  const heldUntil = held ? unpack<number>(held, `A lease of job ${job}`) : now;
  if (heldUntil > now) return heldUntil;
  const until = now + STARTER_SECONDS * SECOND;
  // Only an expired lease is stepped over. One that was given back leaves its number free.
  const name = last !== undefined && !held ? last : prefix + numbered(Number(last?.slice(prefix.length) ?? 0) + 1);
  if (!(await models.create(job, name, pack(until), { temporary: true }))) return until;
  try {
    await act();
  } finally {
    await models.delete(job, name);
  }
  return undefined;
}
