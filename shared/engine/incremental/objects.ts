// What a job keeps between runs lies in objects that never change, and that a head refers to.

import { pack, unpack } from "../../stores/pack.ts";
import type { ObjectStore } from "../../stores/stores.ts";

export async function saveObject(objects: ObjectStore, key: string, value: unknown): Promise<string> {
  await objects.put(key, pack(value));
  return key;
}

export async function loadObject<T>(objects: ObjectStore, key: string): Promise<T> {
  return unpack<T>(await objects.get(key), stateAt(objects, key));
}

/** What messages call such an object. */
export const stateAt = (objects: ObjectStore, key: string): string => `The job's state in ${objects.address(key)}`;
