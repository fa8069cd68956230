import {
  type _Object,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  paginateListObjectsV2,
  type S3Client,
  S3ServiceException,
} from "@aws-sdk/client-s3";
import { InputError } from "../core/errors.ts";
import { isDataPath } from "./local-inputs.ts";
import { mapReads } from "./reads.ts";
import { rangeHeader } from "./s3.ts";
import type { ByteRange, InputFile } from "./stores.ts";

const PIECE_BYTES = 2 ** 20;
const MAX_REQUEST_BYTES = 16 * PIECE_BYTES;

export interface S3InputFile extends InputFile {
  readonly modifiedAt: number;
}

export interface S3Inputs {
  list(patterns: readonly string[]): Promise<S3InputFile[]>;
  /** The object at exactly this address, if there is one. */
  find(address: string): Promise<S3InputFile | undefined>;
  /** The data files in a folder, a page at a time, from the start or from after the `lastKey` of an earlier page. */
  pages(address: string, after?: string): AsyncIterable<{ files: S3InputFile[]; lastKey?: string }>;
  stream(file: InputFile, range?: ByteRange): AsyncIterable<Uint8Array>;
  since(instant?: number): S3Inputs;
}

/**
 * Objects in S3, named as `s3://bucket/key`, or by key alone in the home bucket. Under a prefix, objects last written
 * before `since` are passed over: they can hold nothing newer.
 */
export function s3Inputs(client: S3Client, home: string, since = Number.NEGATIVE_INFINITY): S3Inputs {
  return { list, find, pages, stream, since: (instant?: number) => s3Inputs(client, home, instant) };

  async function list(patterns: readonly string[]): Promise<S3InputFile[]> {
    if (patterns.length === 0) throw new InputError("There is no input: name an object or a prefix in S3.");
    const found = await mapReads(patterns, async (pattern) => {
      const file = await find(pattern);
      const files = file ? [file] : [];
      if (!file) for await (const page of pages(pattern)) files.push(...page.files);
      if (files.length > 0) return files;
      const { Bucket, Key } = locate(pattern);
      const recent = Number.isFinite(since) ? ` written since ${new Date(since).toISOString()}` : "";
      throw new InputError(`s3://${Bucket}/${Key} has no data files${recent}. Check the address; * is not expanded.`);
    });
    const files = new Map(found.flat().map((file) => [file.key, file]));
    return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async function find(address: string): Promise<S3InputFile | undefined> {
    const { Bucket, Key } = locate(address);
    if (Key === "" || Key.endsWith("/")) return undefined;
    try {
      const head = await client.send(new HeadObjectCommand({ Bucket, Key }));
      return describe(Bucket, { ...head, Key, Size: head.ContentLength });
    } catch (error) {
      if (statusOf(error) === 404) return undefined;
      if (statusOf(error) !== 403) throw explain(error, `s3://${Bucket}/${Key}`);
    }
    // To a role that may list only some prefixes, S3 can answer "forbidden" for a key that is merely missing.
    const command = new ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 });
    const { Contents: [first] = [] } = await client.send(command).catch((error) => {
      throw explain(error, `s3://${Bucket}/${Key}`);
    });
    return first?.Key === Key ? describe(Bucket, first) : undefined;
  }

  async function* pages(address: string, after?: string): AsyncIterable<{ files: S3InputFile[]; lastKey?: string }> {
    const { Bucket, Key } = locate(address);
    const Prefix = Key === "" || Key.endsWith("/") ? Key : `${Key}/`;
    try {
      const replies = paginateListObjectsV2({ client }, { Bucket, Prefix, StartAfter: after });
      for await (const { Contents: objects = [] } of replies) {
        const files = objects
          .filter(({ Key: key = "" }) => key !== Prefix && isDataPath(key.slice(Prefix.length)))
          .map((object) => describe(Bucket, object))
          .filter(({ modifiedAt }) => modifiedAt >= since);
        yield { files, lastKey: objects.at(-1)?.Key };
      }
    } catch (error) {
      throw explain(error, `s3://${Bucket}/${Prefix}`);
    }
  }

  // Whole ranges, not one long response: S3 drops a connection that waits on a slow reader. They start small, since
  // many readers stop after the first piece; one that goes on finds the next range already on its way.
  async function* stream(
    file: InputFile,
    { start, end }: ByteRange = { start: 0, end: file.size },
  ): AsyncIterable<Uint8Array> {
    const stop = Math.min(end, file.size);
    const fetch = (from: number): Promise<Uint8Array> => {
      const size = Math.min(MAX_REQUEST_BYTES, PIECE_BYTES + 3 * (from - start));
      return read(file, { start: from, end: Math.min(stop, from + size) });
    };
    let ahead: Promise<Uint8Array> | undefined;
    for (let at = start; at < stop; ) {
      const bytes = await (ahead ?? fetch(at));
      ahead = at > start && at + bytes.length < stop ? fetch(at + bytes.length) : undefined;
      ahead?.catch(() => undefined);
      at += bytes.length;
      for (let from = 0; from < bytes.length; from += PIECE_BYTES) yield bytes.subarray(from, from + PIECE_BYTES);
    }
  }

  async function read(file: InputFile, range: ByteRange): Promise<Uint8Array> {
    const command = new GetObjectCommand({ ...locate(file.key), Range: rangeHeader(range), IfMatch: file.version });
    const { Body, ETag } = await client.send(command).catch((error) => {
      throw [404, 412, 416].includes(statusOf(error)) ? changed(file) : explain(error, file.name);
    });
    const bytes = await Body?.transformToByteArray();
    if (ETag !== file.version || bytes?.length !== range.end - range.start) throw changed(file);
    return bytes;
  }

  function locate(address: string): { Bucket: string; Key: string } {
    const [, Bucket = home, Key = address] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(address) ?? [];
    return { Bucket, Key };
  }
}

function describe(bucket: string, { Key, Size = 0, ETag = "", LastModified }: _Object): S3InputFile {
  const address = `s3://${bucket}/${Key}`;
  return { name: address, key: address, size: Size, version: ETag, modifiedAt: Number(LastModified) };
}

const statusOf = (error: unknown): number =>
  (error instanceof S3ServiceException && error.$metadata.httpStatusCode) || 0;

const changed = ({ name }: InputFile): InputError =>
  new InputError(`${name} was replaced or removed while it was read. Run again once it is complete.`);

/** What the user can cure becomes an `InputError`; the rest stays as it is, to be retried. */
function explain(cause: unknown, address: string): unknown {
  if (!(cause instanceof S3ServiceException)) return cause;
  const cure = cureFor(cause);
  return cure ? new InputError(`${address} cannot be read (HTTP ${statusOf(cause)}). ${cure}`, { cause }) : cause;
}

function cureFor(error: S3ServiceException): string | undefined {
  if (error.name === "InvalidObjectState") return "It is archived: restore it, or move it out of the job's folder.";
  if (/kms:Decrypt|^KMS\.(AccessDenied|Disabled|NotFound)/.test(`${error.name} ${error.message}`)) {
    return "It is encrypted with a KMS key that the stack may not use. Give that key as the bucket's encryptionKey, and check that it is enabled and that its policy allows kms:Decrypt.";
  }
  if (statusOf(error) === 403) {
    return "Check that it lies under a job's prefix in the stack's input bucket. If it is encrypted with a KMS key, give that as the bucket's encryptionKey.";
  }
  const isElsewhere = [301, 404].includes(statusOf(error));
  return isElsewhere ? "Check the address, and that it lies in the stack's input bucket." : undefined;
}
