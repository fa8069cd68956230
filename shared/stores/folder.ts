import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { errorCode, errorMessage, StoreError } from "../core/errors.ts";
import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import type { Flusher } from "./flusher.ts";
import { isScratch } from "./keys.ts";
import { ownedName } from "./owner.ts";
import type { ByteRange, ModelStore, ObjectStore, PutOptions, StoredObject } from "./stores.ts";

// File calls here are synchronous: a stage has its thread to itself, and they cost a fraction of the awaited ones.

const LARGEST_READ = 2 ** 30;
const FLUSHES_FOLDERS = process.platform !== "win32";

export class FolderObjectStore implements ObjectStore {
  readonly #root: string;
  readonly #workspace: Workspace;
  readonly #flusher: Flusher | undefined;

  /** Scratch objects are read into the workspace. What `awaitsCommit` is left to the flusher, if there is one. */
  constructor(root: string, workspace = NO_WORKSPACE, flusher?: Flusher) {
    this.#root = resolve(root);
    this.#workspace = workspace;
    this.#flusher = flusher;
  }

  async put(key: string, body: Uint8Array | readonly Uint8Array[], { awaitsCommit }: PutOptions = {}): Promise<void> {
    const flusher = awaitsCommit ? this.#flusher : undefined;
    this.#place(key, (draft) => writeParts(draft, body), fs.renameSync, !flusher && !isScratch(key));
    if (flusher) await this.#flush(key, flusher);
  }

  /** Apart from `put`, whose body the flusher's callbacks would keep alive until the thread is next idle. */
  async #flush(key: string, flusher: Flusher): Promise<void> {
    const explain = (cause: unknown): StoreError => unwritable(this.#root, cause);
    await flusher.add(this.address(key), "r+", explain);
    if (FLUSHES_FOLDERS) await flusher.add(dirname(this.address(key)), "r", explain);
  }

  async putFile(key: string, path: string): Promise<void> {
    this.#place(key, (draft) => fs.copyFileSync(path, draft), fs.renameSync);
  }

  /** Like `put`, but false if the key is taken: a hard link, unlike a rename, never replaces. */
  async create(key: string, body: Uint8Array, lasting: boolean): Promise<boolean> {
    // It may be the record that commits them.
    if (lasting) await this.#flusher?.finish();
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
      if (!range && !isScratch(key)) return fs.readFileSync(this.address(key));
      return withDescriptor(this.address(key), "r", (file) => {
        const { start, end } = range ?? { start: 0, end: fs.fstatSync(file).size };
        const bytes = (isScratch(key) ? this.#workspace : NO_WORKSPACE).take(Uint8Array, end - start);
        let filled = 0;
        for (let size = -1; size !== 0 && filled < bytes.length; filled += size)
          size = fs.readSync(file, bytes, filled, Math.min(bytes.length - filled, LARGEST_READ), start + filled);
        return Buffer.from(bytes.buffer, bytes.byteOffset, filled);
      });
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
    try {
      unlessMissing(() => fs.rmSync(path, { recursive: true }));
    } catch (cause) {
      throw unwritable(this.#root, cause);
    }
    for (let folder = dirname(path); folder.length > this.#root.length && attempt(() => fs.rmdirSync(folder)); )
      folder = dirname(folder);
  }

  address(key: string): string {
    if (key.split(/[/\\]/).includes(".."))
      throw new StoreError(`The key ${JSON.stringify(key)} leads out of the store.`);
    return join(this.#root, key);
  }

  /** Writes a hidden draft first, so that a reader never sees half an object. What is `lasting` survives a power cut. */
  #place(key: string, write: (draft: string) => void, publish: Publish, lasting = !isScratch(key)): void {
    const [path, draft] = [this.address(key), join(this.#root, ownedName("draft"))];
    try {
      inFolder(this.#root, () => write(draft));
      if (lasting) withDescriptor(draft, "r+", fs.fsyncSync);
      inFolder(dirname(path), () => publish(draft, path));
      if (lasting && FLUSHES_FOLDERS) withDescriptor(dirname(path), "r", fs.fsyncSync);
    } catch (cause) {
      throw unwritable(this.#root, cause);
    } finally {
      // A draft that cannot be removed now is swept up by a later command.
      if (fs.existsSync(draft)) attempt(() => fs.unlinkSync(draft));
    }
  }
}

type Publish = (draft: string, path: string) => void;

/** Makes the folder if the action misses it. Another job's command may remove a shared one, being empty, just after. */
function inFolder(folder: string, action: () => void, tries = 6): void {
  try {
    action();
  } catch (error) {
    if (errorCode(error) !== "ENOENT" || tries === 1) throw error;
    unlessMissing(() => fs.mkdirSync(folder, { recursive: true }));
    inFolder(folder, action, tries - 1);
  }
}

export function unwritable(store: string, cause: unknown): StoreError {
  const cure = "Check that it is a writable folder with free space, or choose another with --store.";
  return new StoreError(`Cannot write to the store ${store} (${errorMessage(cause)}). ${cure}`, { cause });
}

export class FolderModelStore implements ModelStore {
  readonly #files: FolderObjectStore;

  /** An item that is not temporary is created only once the flusher has finished. */
  constructor(root: string, flusher?: Flusher) {
    this.#files = new FolderObjectStore(root, NO_WORKSPACE, flusher);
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
    const parts = body instanceof Uint8Array ? [body] : body;
    // One call mostly takes them all. What it leaves, as on a full disk, is written so that the cause is thrown.
    let written = parts.length > 1 ? fs.writevSync(file, parts) : 0;
    for (const part of parts) {
      if (written < part.length) fs.writeFileSync(file, part.subarray(Math.max(0, written)));
      written -= part.length;
    }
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

/** Whether the action worked, or had nothing to act on. */
function attempt(action: () => void): boolean {
  try {
    unlessMissing(action);
    return true;
  } catch {
    return false;
  }
}
