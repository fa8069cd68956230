import * as fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { errorCode, errorMessage, StoreError } from "../core/errors.ts";
import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import type { Flusher } from "./flusher.ts";
import { isScratch } from "./keys.ts";
import { ownedName } from "./owner.ts";
import type { ByteRange, ModelStore, ObjectStore, StoredObject } from "./stores.ts";

// File calls here are synchronous: a stage has its thread to itself, and they cost a fraction of the awaited ones.

const LARGEST_READ = 2 ** 30;
const FLUSHES_FOLDERS = process.platform !== "win32";

export interface FolderObjects extends ObjectStore {
  /** Like `put`, but false if the key is taken. What is `lasting` survives a power cut. */
  create(key: string, body: Uint8Array, lasting: boolean): Promise<boolean>;
}

/** Scratch objects are read into the workspace. What `awaitsCommit` is left to the flusher, if there is one. */
export function folderObjects(folder: string, workspace: Workspace = NO_WORKSPACE, flusher?: Flusher): FolderObjects {
  const root = resolve(folder);
  const explain = (cause: unknown): StoreError => unwritable(root, cause);

  function address(key: string): string {
    if (key.split(/[/\\]/).includes(".."))
      throw new StoreError(`The key ${JSON.stringify(key)} leads out of the store.`);
    return join(root, key);
  }

  /** Writes a hidden draft first, so that a reader never sees half an object. */
  function place(key: string, write: (draft: string) => void, lasting: boolean, publish = fs.renameSync): void {
    const [path, draft] = [address(key), join(root, ownedName("draft"))];
    try {
      inFolder(root, () => write(draft));
      if (lasting) withDescriptor(draft, "r+", fs.fsyncSync);
      inFolder(dirname(path), () => publish(draft, path));
      if (lasting && FLUSHES_FOLDERS) withDescriptor(dirname(path), "r", fs.fsyncSync);
    } catch (cause) {
      throw explain(cause);
    } finally {
      // A draft that cannot be removed now is swept up by a later command.
      if (fs.existsSync(draft)) attempt(() => fs.unlinkSync(draft));
    }
  }

  const walk = (prefix: string): StoredObject[] =>
    namesIn(address(prefix)).flatMap((name) => {
      const found = unlessMissing(() => fs.statSync(address(prefix + name)));
      if (!found) return [];
      return found.isDirectory() ? walk(`${prefix}${name}/`) : [{ key: prefix + name, size: found.size }];
    });

  return {
    address,
    list: async (prefix) => walk(prefix).sort((a, b) => (a.key < b.key ? -1 : 1)),
    withFiles: (keys, use) => use(keys.map(address)),
    putFile: async (key, path) => place(key, (draft) => fs.copyFileSync(path, draft), !isScratch(key)),

    async put(key, body, { awaitsCommit } = {}) {
      const later = awaitsCommit ? flusher : undefined;
      place(key, (draft) => writeParts(draft, body), !later && !isScratch(key));
      await later?.add(address(key), "r+", explain);
      if (FLUSHES_FOLDERS) await later?.add(dirname(address(key)), "r", explain);
    },

    async create(key, body, lasting) {
      // It may be the record that commits them.
      if (lasting) await flusher?.finish();
      try {
        // A hard link, unlike a rename, never replaces.
        place(key, (draft) => writeParts(draft, body), lasting, fs.linkSync);
        return true;
      } catch (error) {
        if (error instanceof StoreError && errorCode(error.cause) === "EEXIST" && fs.existsSync(address(key)))
          return false;
        throw error;
      }
    },

    get: async (key, range) =>
      unlessMissing(() => read(address(key), range, isScratch(key) ? workspace : NO_WORKSPACE)),

    async delete(keyOrPrefix) {
      const path = resolve(address(keyOrPrefix));
      try {
        unlessMissing(() => fs.rmSync(path, { recursive: true }));
      } catch (cause) {
        throw explain(cause);
      }
      for (let above = dirname(path); above.length > root.length && attempt(() => fs.rmdirSync(above)); )
        above = dirname(above);
    },
  };
}

const namesIn = (folder: string): string[] =>
  (unlessMissing(() => fs.readdirSync(folder)) ?? []).filter((name) => !name.startsWith("."));

function read(path: string, range: ByteRange | undefined, workspace: Workspace): Uint8Array {
  return withDescriptor(path, "r", (file) => {
    const { start, end } = range ?? { start: 0, end: fs.fstatSync(file).size };
    const bytes = workspace.take(Uint8Array, end - start);
    let filled = 0;
    for (let size = -1; size !== 0 && filled < bytes.length; filled += size)
      size = fs.readSync(file, bytes, filled, Math.min(bytes.length - filled, LARGEST_READ), start + filled);
    return Buffer.from(bytes.buffer, bytes.byteOffset, filled);
  });
}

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

/** An item that is not temporary is created only once the flusher has finished. */
export function folderModels(root: string, flusher?: Flusher): ModelStore {
  const files = folderObjects(root, NO_WORKSPACE, flusher);
  return {
    create: (job, name, body, { temporary = false } = {}) => files.create(`jobs/${job}/${name}`, body, !temporary),
    get: (job, name) => files.get(`jobs/${job}/${name}`),
    delete: (job, nameOrPrefix) => files.delete(`jobs/${job}/${nameOrPrefix}`),
    async list(job, prefix, limit) {
      const items = (await files.list(`jobs/${job}/${prefix}`)).reverse().slice(0, limit);
      return items.map(({ key }) => key.slice(`jobs/${job}/`.length));
    },
    jobs: async () => namesIn(files.address("jobs/")).sort(),
  };
}

function writeParts(path: string, body: Uint8Array | readonly Uint8Array[]): void {
  withDescriptor(path, "w", (file) => {
    const parts = [body].flat();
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
