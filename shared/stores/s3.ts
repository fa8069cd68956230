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
import { temporaryFolder } from "./temporary.ts";

/** The most keys that one DeleteObjects takes. */
const KEYS_PER_DELETE = 1000;
const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;

export function s3Objects(client: S3Client, Bucket: string): ObjectStore {
  const address = (key: string): string => `s3://${Bucket}/${key}`;

  async function upload(Key: string, Body: Buffer | Readable, size = 0): Promise<void> {
    const params = { Bucket, Key, Body, ContentType: Key.endsWith(".html") ? "text/html; charset=utf-8" : undefined };
    await new Upload({ client, params, partSize: Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS)) }).done();
  }

  async function open(Key: string, range?: ByteRange): Promise<Readable | undefined> {
    const command = new GetObjectCommand({ Bucket, Key, Range: range && rangeHeader(range) });
    return (await client.send(command).catch(ignoring(NoSuchKey)))?.Body as Readable | undefined;
  }

  async function list(Prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix }))
      for (const { Key: key = "", Size: size = 0 } of Contents) objects.push({ key, size });
    return objects;
  }

  return {
    address,
    list,
    put: (key, body) => upload(key, Buffer.concat([body].flat())),
    async putFile(key, path) {
      const { size } = await stat(path);
      await upload(key, createReadStream(path), size);
    },

    async get(key, range) {
      // S3 has no way to ask for no bytes, and answers a range that it cannot parse with the whole object.
      if (range && range.end <= range.start) return new Uint8Array();
      const body = await open(key, range);
      return body && Buffer.concat(await body.toArray());
    },

    async withFiles(keys, use) {
      using folder = temporaryFolder();
      const paths = await mapReads([...keys.entries()], async ([i, key]) => {
        const body = await open(key);
        if (!body) throw new StoreError(`${address(key)} is missing. Restore it, or run the job again.`);
        const path = join(folder.path, `${i}-${basename(key)}`);
        await pipeline(body, createWriteStream(path));
        return path;
      });
      return await use(paths);
    },

    async delete(Key) {
      if (!Key.endsWith("/")) return void (await client.send(new DeleteObjectCommand({ Bucket, Key })));
      for (const batch of inBatches(await list(Key), KEYS_PER_DELETE)) {
        const Delete = { Objects: batch.map(({ key }) => ({ Key: key })), Quiet: true };
        // The request succeeds even where a key fails.
        const { Errors: [failure] = [] } = await client.send(new DeleteObjectsCommand({ Bucket, Delete }));
        if (failure) throw new Error(`${address(failure.Key ?? Key)} was not deleted: ${failure.Message}`);
      }
    },
  };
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
