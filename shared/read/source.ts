import { createGunzip } from "node:zlib";
import { errorCode, errorMessage, InputError } from "../job/errors.ts";
import type { ByteRange, InputFile, Inputs, LocalFile } from "../stores/stores.ts";

const HEAD_BYTES = 1 << 16;

/** An input file, with any compression taken off. */
export interface Source {
  readonly file: InputFile;
  /** The first bytes, by which its format is recognised. */
  readonly head: Buffer;
  /** A compressed file can only be read from its start. */
  readonly seekable: boolean;
  /** Exact, unless the file is compressed. */
  readonly estimatedBytes: number;
  stream(range?: ByteRange): AsyncIterable<Uint8Array>;
  asLocalFile(): Promise<LocalFile>;
}

/** Metric exports shrink about this much under gzip. */
const GZIP_RATIO = 6;

/** What a listing alone says about the amount of data in a file. */
export function estimateBytes(file: InputFile): number {
  return /\.(gz|parquet|xlsx)$/i.test(file.name) ? file.size * GZIP_RATIO : file.size;
}

export async function openSource(file: InputFile, inputs: Inputs): Promise<Source> {
  const stored = await take(inputs.stream(file, { start: 0, end: Math.min(file.size, HEAD_BYTES) }), HEAD_BYTES);
  const compressed = stored[0] === 0x1f && stored[1] === 0x8b;
  const stream = (range?: ByteRange): AsyncIterable<Uint8Array> =>
    compressed ? slice(gunzip(inputs.stream(file), file), range) : inputs.stream(file, range);
  return {
    file,
    head: compressed ? await take(stream(), HEAD_BYTES) : stored,
    seekable: !compressed,
    estimatedBytes: compressed ? file.size * GZIP_RATIO : file.size,
    stream,
    asLocalFile: () => inputs.asLocalFile(file),
  };
}

async function take(pieces: AsyncIterable<Uint8Array>, bytes: number): Promise<Buffer> {
  const copies: Buffer[] = [];
  for await (const piece of slice(pieces, { start: 0, end: bytes })) copies.push(Buffer.from(piece));
  return Buffer.concat(copies);
}

async function* slice(pieces: AsyncIterable<Uint8Array>, range?: ByteRange): AsyncIterable<Uint8Array> {
  const { start, end } = range ?? { start: 0, end: Number.POSITIVE_INFINITY };
  let at = 0;
  for await (const piece of pieces) {
    if (at + piece.length > start) yield piece.subarray(Math.max(0, start - at), Math.min(piece.length, end - at));
    at += piece.length;
    if (at >= end) return;
  }
}

async function* gunzip(pieces: AsyncIterable<Uint8Array>, file: InputFile): AsyncIterable<Uint8Array> {
  const inflater = createGunzip({ chunkSize: 1 << 19 });
  const feed = async (): Promise<void> => {
    for await (const piece of pieces) {
      // A piece is only lent, so the next is not asked for until zlib has finished with this one.
      await new Promise((resolve) => {
        inflater.once("close", resolve).write(piece, () => resolve(inflater.off("close", resolve)));
      });
      if (inflater.destroyed) return;
    }
    inflater.end();
  };
  feed().catch((error: Error) => inflater.destroy(error));
  try {
    yield* inflater;
  } catch (cause) {
    if (!errorCode(cause)?.startsWith("Z_")) throw cause;
    throw new InputError(`${file.name} is not a whole gzip file (${errorMessage(cause)}). Copy or export it again.`, {
      cause,
    });
  }
}
