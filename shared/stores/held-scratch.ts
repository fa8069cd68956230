import { isScratch } from "./keys.ts";
import { mapReads } from "./reads.ts";
import type { ObjectStore } from "./stores.ts";

/**
 * Keeps scratch objects in memory, for stages that all run in one process and neither list them nor lend them as files.
 * Everything else goes to the store. `release` hands what is held to the store too, where other processes find it.
 */
export function holdingScratch(store: ObjectStore): ObjectStore & { release(): Promise<void> } {
  const held = new Map<string, Uint8Array>();
  async function release(): Promise<void> {
    await mapReads([...held], async ([key, body]) => {
      await store.put(key, body);
      held.delete(key);
    });
  }
  return {
    ...store,
    release,
    async put(key, body) {
      if (isScratch(key)) held.set(key, Buffer.concat([body].flat()));
      else await store.put(key, body);
    },
    async get(key, range) {
      const body = held.get(key);
      // A copy, since a stage may change what it has read.
      return body ? new Uint8Array(body.subarray(range?.start, range?.end)) : store.get(key, range);
    },
    async delete(keyOrPrefix) {
      if (isScratch(keyOrPrefix)) await release();
      await store.delete(keyOrPrefix);
    },
  };
}
