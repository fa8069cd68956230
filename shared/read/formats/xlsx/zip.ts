import { Readable } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { errorMessage, InputError, SeriesFlockError } from "../../../core/errors.ts";
import { quoted } from "../../../core/wording.ts";
import { INFLATE_OPTIONS, inflate } from "../../text/inflate.ts";
import type { Source } from "../../text/source.ts";

/** A zip file's members by their lower-case paths. */
export type Archive = ReadonlyMap<string, { readonly zip: ZipFile; readonly entry: Entry }>;

const MAX_MEMBERS = 65_535;

export function damaged({ file }: Source, cause: string): InputError {
  return new InputError(`${file.name} is not a whole workbook (${cause}). Copy or save it again.`);
}

function asDamage(source: Source, error: unknown): Error {
  return error instanceof SeriesFlockError ? error : damaged(source, errorMessage(error));
}

export async function openArchive(source: Source): Promise<Archive> {
  const { default: yauzl } = await import("yauzl");
  class SourceReader extends yauzl.RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      return Readable.from(copies(source.stream({ start, end })), { objectMode: false });
    }
  }
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(), source.file.size, { autoClose: false });
    if (zip.entryCount > MAX_MEMBERS) throw damaged(source, "it lists too many parts");
    const members = new Map<string, { zip: ZipFile; entry: Entry }>();
    for await (const entry of zip.eachEntry()) members.set(entry.fileName.toLowerCase(), { zip, entry });
    return members;
  } catch (error) {
    throw asDamage(source, error);
  }
}

/** A source reuses its buffer for each piece, while a stream reads ahead. */
async function* copies(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Buffer> {
  for await (const piece of pieces) yield Buffer.from(piece);
}

/** Inflated here and not by yauzl, so that the limit on unpacked size applies. */
export async function* readMember(source: Source, archive: Archive, path: string): AsyncIterable<Uint8Array> {
  const member = archive.get(path.toLowerCase());
  if (!member) throw damaged(source, `it has no ${quoted(path)}`);
  const { zip, entry } = member;
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch((error) => {
    throw asDamage(source, error);
  });
  const packed = source.stream({ start, end: start + entry.compressedSize });
  const isStored = entry.compressionMethod === 0;
  let checksum = 0;
  for await (const piece of isStored ? packed : inflate(packed, createInflateRaw(INFLATE_OPTIONS), source.file.name)) {
    checksum = crc32(piece, checksum);
    yield piece;
  }
  if (checksum !== entry.crc32) throw damaged(source, `${quoted(path)} fails its checksum`);
}
