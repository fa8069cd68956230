import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { errorCode, errorMessage, StoreError } from "../job/errors.ts";
import { isScratch } from "./keys.ts";
import type { ByteRange, ModelStore, ObjectStore, StoredObject } from "./stores.ts";

// File calls here are synchronous: a stage has its thread to itself, and they cost a fraction of the awaited ones.

export class FolderObjectStore implements ObjectStore {
  readonly #root: string;

  constructor(root: string) {
    this.#root = resolve(root);
  }

  async put(key: string, body: Uint8Array | readonly Uint8Array[]): Promise<void> {
    this.#place(key, (draft) => writeParts(draft, body), fs.renameSync);
  }

  async putFile(key: string, path: string): Promise<void> {
    this.#place(key, (draft) => fs.copyFileSync(path, draft), fs.renameSync);
  }

  /** Like `put`, but false if the key is taken: a hard link, unlike a rename, never replaces. */
  async create(key: string, body: Uint8Array, lasting: boolean): Promise<boolean> {
    try {
      this.#place(key, (draft) => writeParts(draft, body), fs.linkSync, lasting);
      return true;
    } catch (error) {
      if (error instanceof StoreError && errorCode(error.cause) === "EEXIST" && fs.existsSync(this.address(key)))
        return false;
      throw error;
    }
  }

  async get(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    return unlessMissing(() => {
      if (!range) return fs.readFileSync(this.address(key));
      const bytes = Buffer.allocUnsafeSlow(range.end - range.start);
      const size = withDescriptor(this.address(key), "r", (file) =>
        fs.readSync(file, bytes, 0, bytes.length, range.start),
      );
      return bytes.subarray(0, size);
    });
  }

  withFiles<T>(keys: readonly string[], use: (paths: string[]) => Promise<T>): Promise<T> {
    return use(keys.map((key) => this.address(key)));
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const walk = (folder: string): StoredObject[] =>
      (unlessMissing(() => fs.readdirSync(this.address(folder))) ?? []).flatMap((name) => {
        const found = name.startsWith(".") ? undefined : unlessMissing(() => fs.statSync(this.address(folder + name)));
        if (!found) return [];
        return found.isDirectory() ? walk(`${folder}${name}/`) : [{ key: folder + name, size: found.size }];
      });
    return walk(prefix).sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async delete(keyOrPrefix: string): Promise<void> {
    const path = resolve(this.address(keyOrPrefix));
    unlessMissing(() => fs.rmSync(path, { recursive: true }));
    for (let folder = dirname(path); folder.length > this.#root.length && removeIfEmpty(folder); )
      folder = dirname(folder);
  }

  address(key: string): string {
    if (key.split(/[/\\]/).includes(".."))
      throw new StoreError(`The key ${JSON.stringify(key)} leads out of the store.`);
    return join(this.#root, key);
  }

  /** Writes a hidden draft beside the object, so that a reader never sees half of it. */
  #place(
    key: string,
    write: (draft: string) => void,
    publish: (draft: string, path: string) => void,
    lasting = !isScratch(key),
  ): void {
    const path = this.address(key);
    const draft = join(dirname(path), `.${basename(path)}.${randomBytes(4).toString("hex")}`);
    try {
      fs.mkdirSync(dirname(path), { recursive: true });
      write(draft);
      if (lasting) withDescriptor(draft, "r+", fs.fsyncSync);
      publish(draft, path);
    } catch (cause) {
      const cure = "Check that it is a writable folder with free space, or choose another with --store.";
      throw new StoreError(`Cannot write to the store ${this.#root} (${errorMessage(cause)}). ${cure}`, { cause });
    } finally {
      if (fs.existsSync(draft)) fs.rmSync(draft);
    }
  }
}

export class FolderModelStore implements ModelStore {
  readonly #files: FolderObjectStore;

  constructor(root: string) {
    this.#files = new FolderObjectStore(root);
  }

  create(job: string, name: string, body: Uint8Array, { temporary = false } = {}): Promise<boolean> {
    return this.#files.create(`jobs/${job}/${name}`, body, !temporary);
  }

  get(job: string, name: string): Promise<Uint8Array | undefined> {
    return this.#files.get(`jobs/${job}/${name}`);
  }

  async list(job: string, prefix: string, limit?: number): Promise<string[]> {
    const items = await this.#files.list(`jobs/${job}/${prefix}`);
    return items
      .map(({ key }) => key.slice(`jobs/${job}/`.length))
      .reverse()
      .slice(0, limit);
  }

  delete(job: string, nameOrPrefix: string): Promise<void> {
    return this.#files.delete(`jobs/${job}/${nameOrPrefix}`);
  }

  async jobs(): Promise<string[]> {
    const names = unlessMissing(() => fs.readdirSync(this.#files.address("jobs/"))) ?? [];
    return names.filter((name) => !name.startsWith(".")).sort();
  }
}

function writeParts(path: string, body: Uint8Array | readonly Uint8Array[]): void {
  withDescriptor(path, "w", (file) => {
    for (const part of body instanceof Uint8Array ? [body] : body) fs.writeFileSync(file, part);
  });
}

function withDescriptor<T>(path: string, flags: string, use: (file: number) => T): T {
  const file = fs.openSync(path, flags);
  try {
    return use(file);
  } finally {
    fs.closeSync(file);
  }
}

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

function removeIfEmpty(folder: string): boolean {
  try {
    fs.rmdirSync(folder);
    return true;
  } catch (error) {
    return errorCode(error) === "ENOENT";
  }
}
