import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  NoSuchKey,
  paginateListObjectsV2,
  type S3Client,
} from "@aws-sdk/client-s3";
import { Upload } from "@aws-sdk/lib-storage";
import { StoreError } from "../core/errors.ts";
import { inBatches } from "./batches.ts";
import { ignoring } from "./ignoring.ts";
import { mapReads } from "./reads.ts";
import type { ByteRange, ObjectStore, StoredObject } from "./stores.ts";
import { withTemporaryFolder } from "./temporary.ts";

/** The most keys that one DeleteObjects takes. */
const KEYS_PER_DELETE = 1000;
const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;

export class S3ObjectStore implements ObjectStore {
  readonly #client: S3Client;
  readonly #bucket: string;

  constructor(client: S3Client, bucket: string) {
    this.#client = client;
    this.#bucket = bucket;
  }

  put(key: string, body: Uint8Array | readonly Uint8Array[]): Promise<void> {
    return this.#upload(key, Buffer.concat(body instanceof Uint8Array ? [body] : body), PART_BYTES);
  }

  async putFile(key: string, path: string): Promise<void> {
    const { size } = await stat(path);
    await this.#upload(key, createReadStream(path), Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS)));
  }

  async get(key: string, range?: ByteRange): Promise<Uint8Array | undefined> {
    // S3 has no way to ask for no bytes, and answers a range that it cannot parse with the whole object.
    if (range && range.end <= range.start) return new Uint8Array();
    const body = await this.#open(key, range);
    return body && Buffer.concat(await body.toArray());
  }

  withFiles<T>(keys: readonly string[], use: (paths: string[]) => Promise<T>): Promise<T> {
    return withTemporaryFolder(async (folder) => {
      const paths = await mapReads([...keys.entries()], async ([i, key]) => {
        const body = await this.#open(key);
        if (!body) throw new StoreError(`${this.address(key)} is missing. Restore it, or run the job again.`);
        const path = join(folder, `${i}-${basename(key)}`);
        await pipeline(body, createWriteStream(path));
        return path;
      });
      return use(paths);
    });
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    const pages = paginateListObjectsV2({ client: this.#client }, { Bucket: this.#bucket, Prefix: prefix });
    for await (const { Contents = [] } of pages)
      for (const { Key: key = "", Size: size = 0 } of Contents) objects.push({ key, size });
    return objects;
  }

  async delete(keyOrPrefix: string): Promise<void> {
    const Bucket = this.#bucket;
    if (!keyOrPrefix.endsWith("/")) {
      await this.#client.send(new DeleteObjectCommand({ Bucket, Key: keyOrPrefix }));
      return;
    }
    for (const batch of inBatches(await this.list(keyOrPrefix), KEYS_PER_DELETE)) {
      const Delete = { Objects: batch.map(({ key }) => ({ Key: key })), Quiet: true };
      // The request succeeds even where a key fails.
      const { Errors: [failure] = [] } = await this.#client.send(new DeleteObjectsCommand({ Bucket, Delete }));
      if (failure) throw new Error(`${this.address(failure.Key ?? keyOrPrefix)} was not deleted: ${failure.Message}`);
    }
  }

  address(key: string): string {
    return `s3://${this.#bucket}/${key}`;
  }

  async #upload(Key: string, Body: Buffer | Readable, partSize: number): Promise<void> {
    const ContentType = Key.endsWith(".html") ? "text/html; charset=utf-8" : undefined;
    const params = { Bucket: this.#bucket, Key, Body, ContentType };
    await new Upload({ client: this.#client, params, partSize }).done();
  }

  async #open(Key: string, range?: ByteRange): Promise<Readable | undefined> {
    const command = new GetObjectCommand({ Bucket: this.#bucket, Key, Range: range && rangeHeader(range) });
    return (await this.#client.send(command).catch(ignoring(NoSuchKey)))?.Body as Readable | undefined;
  }
}

export const rangeHeader = ({ start, end }: ByteRange): string => `bytes=${start}-${end - 1}`;

/** The names of the folders directly under a prefix that ends in `/`. */
export async function listFolders(client: S3Client, Bucket: string, Prefix: string): Promise<string[]> {
  const names: string[] = [];
  for await (const { CommonPrefixes = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix, Delimiter: "/" })) {
    for (const { Prefix: folder = "" } of CommonPrefixes) names.push(folder.slice(Prefix.length, -1));
  }
  return names;
}
