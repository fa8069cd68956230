import type { Workspace } from "../core/workspace.ts";

/** Bytes from `start` up to, but not including, `end`. */
export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export interface StoredObject {
  readonly key: string;
  readonly size: number;
}

interface PutOptions {
  /** Nobody reads it unless its run is committed, so until then it need not survive a power cut. */
  readonly awaitsCommit?: boolean;
}

/** Bulk data under keys such as `a/b/c`. A write replaces a whole object at once, or not at all. */
export interface ObjectStore {
  /** An object given in parts is stored as the parts end to end. */
  put(key: string, body: Uint8Array | readonly Uint8Array[], options?: PutOptions): Promise<void>;
  /** Stores a local file without holding it in memory. */
  putFile(key: string, path: string): Promise<void>;
  get(key: string, range?: ByteRange): Promise<Uint8Array | undefined>;
  /** Lends the objects as local files, for DuckDB. */
  withFiles<T>(keys: readonly string[], use: (paths: string[]) => Promise<T>): Promise<T>;
  /** Everything under a prefix that ends in `/`, in key order. */
  list(prefix: string): Promise<StoredObject[]>;
  /** Removes one object, or everything under a prefix that ends in `/`. */
  delete(keyOrPrefix: string): Promise<void>;
  /** Where a person finds the object: a path or an S3 address. */
  address(key: string): string;
}

/** Small state per job, under names such as `a/b`. Items never change, so creating one decides a race. */
export interface ModelStore {
  /** False, with nothing changed, if the name is taken. The store may drop a `temporary` item after some weeks. */
  create(job: string, name: string, body: Uint8Array, options?: { readonly temporary?: boolean }): Promise<boolean>;
  get(job: string, name: string): Promise<Uint8Array | undefined>;
  /** The names under a prefix that ends in `/`, greatest first. */
  list(job: string, prefix: string, limit?: number): Promise<string[]>;
  /** Removes one item, or everything under a prefix that ends in `/`. */
  delete(job: string, nameOrPrefix: string): Promise<void>;
  jobs(): Promise<string[]>;
}

export interface InputFile {
  /** What the user calls it: it appears in messages and in `rejects`. */
  readonly name: string;
  /** Where `Inputs` finds it: for a local file, its absolute path. */
  readonly key: string;
  readonly size: number;
  /** Changes whenever the content does. */
  readonly version: string;
  /** When it was last written, or put in its place, in milliseconds since 1970. */
  readonly modifiedAt?: number;
  /** Of Parquet whose footer has been read: its rows, and about what they would take as text. */
  readonly unpacked?: { readonly rows: number; readonly bytes: number };
}

/** Each is valid only until the next is asked for. */
export type Pieces = AsyncIterable<Uint8Array>;

/** The user's own files, which are only ever read. */
export interface Inputs {
  /** The files that these paths, folders or patterns name: each once, in name order, and at least one. */
  list(patterns: readonly string[]): Promise<InputFile[]>;
  stream(file: InputFile, range?: ByteRange): Pieces;
}

export interface Stores {
  readonly objects: ObjectStore;
  readonly models: ModelStore;
  readonly inputs: Inputs;
  /** For arrays that last no longer than the split or shard at hand. Scratch objects may be read into it too. */
  readonly workspace?: Workspace;
}
