import { isScratch } from "./keys.ts";
import { mapReads } from "./reads.ts";
import type { ByteRange, ObjectStore, StoredObject } from "./stores.ts";

/** Keeps scratch objects in memory, for stages that all run in one process. Everything else goes to the store. */
export class HeldScratch implements ObjectStore {
  readonly #store: ObjectStore;
  readonly #held = new Map<string, Uint8Array>();

  constructor(store: ObjectStore) {
    this.#store = store;
  }

  /** Hands what is held to the store, where other processes find it. */
  async release(): Promise<void> {
    await mapReads([...this.#held], async ([key, body]) => {
      await this.#store.put(key, body);
      this.#held.delete(key);
    });
  }

  async put(key: string, body: Uint8Array | readonly Uint8Array[]): Promise<void> {
    if (isScratch(key)) this.#held.set(key, Buffer.concat(body instanceof Uint8Array ? [body] : body));
    else await this.#store.put(key, body);
  }

  async get(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    const held = this.#held.get(key);
    // A copy, since a stage may change what it has read.
    return held ? new Uint8Array(held.subarray(range?.start, range?.end)) : this.#store.get(key, range);
  }

  async putFile(key: string, path: string): Promise<void> {
    this.#held.delete(key);
    await this.#store.putFile(key, path);
  }

  async withFiles<T>(keys: readonly string[], use: (paths: string[]) => Promise<T>): Promise<T> {
    if (keys.some(isScratch)) await this.release();
    return this.#store.withFiles(keys, use);
  }

  async list(prefix: string): Promise<StoredObject[]> {
    if (isScratch(prefix)) await this.release();
    return this.#store.list(prefix);
  }

  async delete(keyOrPrefix: string): Promise<void> {
    if (isScratch(keyOrPrefix)) await this.release();
    await this.#store.delete(keyOrPrefix);
  }

  address(key: string): string {
    return this.#store.address(key);
  }
}
