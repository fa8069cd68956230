import { isUtf8 } from "node:buffer";
import { createGunzip } from "node:zlib";
import { encodingNamed } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import type { ByteRange, InputFile, Inputs, Pieces } from "../../stores/stores.ts";
import { Remarks } from "../points/remarks.ts";
import { inflate } from "./inflate.ts";

const HEAD_BYTES = 1 << 16;
const EVERYTHING: ByteRange = { start: 0, end: Number.POSITIVE_INFINITY };
const OPENING = /^(?:\xef\xbb\xbf)*(?:(?:```|\/\/ )[^\r\n]*(?:\r\n?|\n))*/;
/** Parquet and zip, which no --encoding applies to. */
const BINARY = /^(50415231|504b0304)/;

/** Whole records in the middle of a file. */
export interface Part extends ByteRange {
  readonly firstLine: number;
}

/** An input file, with any compression taken off, and its text as UTF-8. */
export interface Source {
  /** Its first bytes, by which its format is recognised. */
  readonly head: Buffer;
  /** Whether they are all there is. */
  readonly isShort: boolean;
  readonly file: InputFile;
  /** All its text, after any byte-order mark, code fence or // comment. */
  readonly whole: Part;
  readonly encoding: string;
  /** A compressed or transcoded file can only be read from its start. */
  readonly seekable: boolean;
  readonly remarks: Remarks;
  /** Turns some of its bytes into text. */
  decode(bytes: Buffer, start: number, end: number): string;
  stream(range?: ByteRange): Pieces;
}

/** Metric exports shrink about this much under gzip. */
const GZIP_RATIO = 6;

/** The amount of data in a file, as text: by its footer if it is Parquet, and otherwise by its name and size. */
export function estimateBytes(file: InputFile): number {
  if (file.unpacked) return file.unpacked.bytes;
  return /\.(gz|parquet|xlsx)$/i.test(file.name) ? file.size * GZIP_RATIO : file.size;
}

export async function openSource(file: InputFile, inputs: Inputs, givenEncoding?: string): Promise<Source> {
  const stored = await withHead(async function* ({ start, end }) {
    if (start < file.size) yield* inputs.stream(file, { start, end: Math.min(end, file.size) });
  });
  const gunzipped = (range: ByteRange): Pieces => slice(inflate(stored.stream(), createGunzip, file.name), range);
  const unpacked = stored.head[0] === 0x1f && stored.head[1] === 0x8b ? await withHead(gunzipped) : stored;
  const isText = !BINARY.test(unpacked.head.toString("hex", 0, 4));
  const encoding = (isText && (await encodingOf(unpacked.head, givenEncoding))) || "utf-8";
  const text =
    encoding === "utf-8" ? unpacked : await withHead((range) => slice(transcode(unpacked.stream(), encoding), range));
  const [opening = ""] = OPENING.exec(text.head.toString("latin1", 0, 1024)) ?? [];
  const remarks = new Remarks();
  return {
    ...text,
    file,
    whole: { ...EVERYTHING, start: opening.length, firstLine: opening.split(/\r\n?|\n/).length },
    encoding,
    seekable: text === stored,
    remarks,
    decode: decoder(file.name, remarks),
  };
}

/** Only UTF-16 has zeros. Among code pages, a detector guesses wrong on one table of numbers in ten, so it is not asked. */
async function encodingOf(head: Buffer, given: string | undefined): Promise<string | undefined> {
  const hasZeros = head.subarray(0, 256).filter((byte) => byte === 0).length > 2;
  const found = hasZeros ? (await import("chardet")).detect(head.subarray(0, 1024)) : undefined;
  const label = found?.startsWith("UTF-16") ? found : given;
  return label && encodingNamed(label);
}

async function* transcode(pieces: Pieces, encoding: string): Pieces {
  const text = new TextDecoder(encoding);
  for await (const piece of pieces) yield Buffer.from(text.decode(piece, { stream: true }));
}

function decoder(name: string, remarks: Remarks): Source["decode"] {
  return (bytes, start, end) => {
    const text = bytes.toString("utf8", start, end);
    // macOS stores an accent apart from its letter, which would make two ids of one.
    if (!text.includes("\ufffd") || isUtf8(bytes.subarray(start, end)))
      return text.length === end - start ? text : text.normalize();
    // Without `stream`, some versions of Node take a short cut through Latin-1, which has no euro sign.
    const western = new TextDecoder("windows-1252").decode(bytes.subarray(start, end), { stream: true });
    remarks.add(
      "Text that is not UTF-8 was read as Windows-1252. If its letters look wrong, give --encoding.",
      `${name}, ${quoted(western)}`,
    );
    return western;
  };
}

/** The start of a source's text, for recognising it. */
export function headText({ head, whole }: Source, bytes = HEAD_BYTES): string {
  return head.toString("utf8", whole.start, bytes);
}

/** A file's start is read several times over, so it is kept: a small file costs one request. */
async function withHead(read: (range: ByteRange) => Pieces): Promise<Pick<Source, "head" | "isShort" | "stream">> {
  const head = await collect(read({ start: 0, end: HEAD_BYTES }));
  const isShort = head.length < HEAD_BYTES;
  async function* stream({ start, end }: ByteRange = EVERYTHING): Pieces {
    if (start < head.length) yield head.subarray(start, Math.min(end, head.length));
    if (!isShort && end > head.length) yield* read({ start: Math.max(start, head.length), end });
  }
  return { head, isShort, stream };
}

export async function collect(pieces: Pieces): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const piece of pieces) all.push(Buffer.from(piece));
  return all.length === 1 ? all[0] : Buffer.concat(all);
}

async function* slice(pieces: Pieces, { start, end }: ByteRange): Pieces {
  let at = 0;
  for await (const piece of pieces) {
    if (at + piece.length > start) yield piece.subarray(Math.max(0, start - at), Math.min(piece.length, end - at));
    at += piece.length;
    if (at >= end) return;
  }
}
