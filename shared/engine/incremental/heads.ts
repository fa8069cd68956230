// What a job keeps between runs lies in objects that never change. A numbered head refers to them, and creating the
// next head is the commit.

import { StoreError } from "../../core/errors.ts";
import { pack, unpack } from "../../stores/pack.ts";
import type { ModelStore, ObjectStore } from "../../stores/stores.ts";
import { findNewest, headName } from "../../tables/head.ts";

/**
 * Makes `head` the job's newest under `prefix`, and removes the older ones. A job has one run at a time, so another
 * commit comes first only by accident, as when a stopped run goes on. `isOwn` tells a repeat of this commit from that.
 */
export async function commitHead<Head extends { readonly sequence: number }>(
  models: ModelStore,
  { job, prefix }: { readonly job: string; readonly prefix: string },
  head: Head,
  isOwn: (newest: Head) => boolean,
): Promise<void> {
  const name = headName(head.sequence, prefix);
  await models.create(job, name, pack(head));
  // Being created does not make it count: the number may be free because later commits removed its first bearer.
  const newest = await findNewest<Head>(models, job, prefix);
  if (!newest || !isOwn(newest)) throw overtaken(job);
  for (const older of await models.list(job, prefix)) if (older < name) await models.delete(job, older);
}

export const overtaken = (job: string): StoreError =>
  new StoreError(`Job ${job} has changed since this command began. Run it again.`);

export async function saveObject(objects: ObjectStore, key: string, value: unknown): Promise<string> {
  await objects.put(key, pack(value));
  return key;
}

export async function loadObject<T>(objects: ObjectStore, key: string): Promise<T> {
  return unpack<T>(await objects.get(key), stateAt(objects, key));
}

/** What messages call such an object. */
export const stateAt = (objects: ObjectStore, key: string): string => `The job's state in ${objects.address(key)}`;
