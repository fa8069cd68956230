import { Readable } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { errorMessage, InputError, SeriesFlockError } from "../../../core/errors.ts";
import { quoted } from "../../../core/wording.ts";
import { copies, inflate } from "../../text/inflate.ts";
import type { Source } from "../../text/source.ts";

export interface Member {
  /** Unpacked. No more than this is read, whatever it really holds. */
  readonly size: number;
  read(): AsyncIterable<Uint8Array>;
}

const MAX_MEMBERS = 65_535;
const STORED = 0;

export function damaged({ file }: Source, cause: string): InputError {
  return new InputError(`${file.name} is not a whole workbook (${cause}). Copy or save it again.`);
}

/** A zip file's members by their lower-case paths. */
export async function openArchive(source: Source): Promise<Map<string, Member>> {
  const { default: yauzl } = await import("yauzl");
  class SourceReader extends yauzl.RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      return Readable.from(copies(source.stream({ start, end })), { objectMode: false });
    }
  }
  const refuse = (error: unknown): never => {
    throw error instanceof SeriesFlockError ? error : damaged(source, errorMessage(error));
  };

  /** Inflated here and not by yauzl, so that the limit on unpacked size applies. */
  async function* read(zip: ZipFile, entry: Entry): AsyncIterable<Uint8Array> {
    const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch(refuse);
    const packed = source.stream({ start, end: start + entry.compressedSize });
    const pieces = entry.compressionMethod === STORED ? packed : inflate(packed, createInflateRaw, source.file.name);
    let [checksum, size] = [0, 0];
    for await (const piece of pieces) {
      [checksum, size] = [crc32(piece, checksum), size + piece.length];
      if (size > entry.uncompressedSize) throw damaged(source, `${quoted(entry.fileName)} is longer than it says`);
      yield piece;
    }
    if (checksum !== entry.crc32) throw damaged(source, `${quoted(entry.fileName)} fails its checksum`);
  }

  const members = new Map<string, Member>();
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(), source.file.size, { autoClose: false });
    if (zip.entryCount > MAX_MEMBERS) throw damaged(source, "it lists too many parts");
    for await (const entry of zip.eachEntry())
      members.set(entry.fileName.toLowerCase(), { size: entry.uncompressedSize, read: () => read(zip, entry) });
  } catch (error) {
    refuse(error);
  }
  return members;
}
