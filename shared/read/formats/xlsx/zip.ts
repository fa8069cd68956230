import { crc32, createInflateRaw } from "node:zlib";
import { InputError } from "../../../job/errors.ts";
import { quoted } from "../../../job/wording.ts";
import { INFLATE_OPTIONS, inflate } from "../../text/inflate.ts";
import { collect, type Source } from "../../text/source.ts";

interface Member {
  readonly isDeflated: boolean;
  readonly checksum: number;
  readonly packedBytes: number;
  readonly headerAt: number;
}

/** A zip file's members by their lower-case paths. */
export type Archive = ReadonlyMap<string, Member>;

const END_RECORD = Buffer.from("PK\x05\x06");
const SIZES = { endRecord: 22, entry: 46, localHeader: 30, comment: 0xffff, directory: 1 << 24 };
/** Stands for a number that is kept in the entry's Zip64 field. */
const WIDE = 0xffffffff;

export function damaged({ file }: Source, cause: string): InputError {
  return new InputError(`${file.name} is not a whole workbook (${cause}). Copy or save it again.`);
}

export async function openArchive(source: Source): Promise<Archive> {
  const { size } = source.file;
  const tail = await collect(source.stream({ start: Math.max(0, size - SIZES.endRecord - SIZES.comment), end: size }));
  const endAt = tail.lastIndexOf(END_RECORD);
  if (endAt < 0 || endAt + SIZES.endRecord > tail.length) throw damaged(source, "its end is missing");
  const start = tail.readUInt32LE(endAt + 16);
  const directory = await collect(source.stream({ start, end: Math.min(size, start + SIZES.directory) }));
  const members = new Map<string, Member>();
  for (let at = 0; at + SIZES.entry <= directory.length && directory.readUInt32LE(at) === 0x02014b50; ) {
    const nameEnd = at + SIZES.entry + directory.readUInt16LE(at + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(at + 30);
    const wide = wideNumbers(directory.subarray(nameEnd, extraEnd));
    const [, packedBytes, headerAt] = [24, 20, 42]
      .map((field) => directory.readUInt32LE(at + field))
      .map((number) => (number === WIDE ? (wide.shift() ?? WIDE) : number));
    members.set(
      directory
        .toString("utf8", at + SIZES.entry, nameEnd)
        .toLowerCase()
        .replaceAll("\\", "/"),
      {
        isDeflated: directory.readUInt16LE(at + 10) !== 0,
        checksum: directory.readUInt32LE(at + 16),
        packedBytes,
        headerAt,
      },
    );
    at = extraEnd + directory.readUInt16LE(at + 32);
  }
  if (members.size === 0) throw damaged(source, "its list of parts is missing");
  return members;
}

function wideNumbers(extra: Buffer): number[] {
  const numbers: number[] = [];
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    const end = extra.readUInt16LE(at) === 1 ? Math.min(extra.length, at + 4 + extra.readUInt16LE(at + 2)) : 0;
    for (let field = at + 4; field + 8 <= end; field += 8) numbers.push(Number(extra.readBigUInt64LE(field)));
  }
  return numbers;
}

export async function* readMember(source: Source, archive: Archive, path: string): AsyncIterable<Uint8Array> {
  const member = archive.get(path.toLowerCase());
  if (!member) throw damaged(source, `it has no ${quoted(path)}`);
  const header = await collect(source.stream({ start: member.headerAt, end: member.headerAt + SIZES.localHeader }));
  if (header.length < SIZES.localHeader) throw damaged(source, `${quoted(path)} is cut off`);
  const start = member.headerAt + SIZES.localHeader + header.readUInt16LE(26) + header.readUInt16LE(28);
  const packed = source.stream({ start, end: start + member.packedBytes });
  let checksum = 0;
  for await (const piece of member.isDeflated
    ? inflate(packed, createInflateRaw(INFLATE_OPTIONS), source.file.name)
    : packed) {
    checksum = crc32(piece, checksum);
    yield piece;
  }
  if (checksum !== member.checksum) throw damaged(source, `${quoted(path)} fails its checksum`);
}
