import { crc32 } from "node:zlib";
import { DamageError, StoreError } from "../core/errors.ts";
import { outline, revive } from "./outline.ts";

/** The version of everything stored. A release reads its own and all earlier ones. */
export const FORMAT_VERSION = 3;

const MAGIC = "SFLK";
/** The magic, then the version, the checksum of all that follows it, and the JSON's length, each a little-endian u32. */
const HEADER_BYTES = 16;
const CHECKED_FROM = 12;
const ALIGNMENT = 8;

/** What the checksum covers. Bulk data that lives for seconds has only its JSON and its length checked. */
type Check = "all" | "outline";

const padded = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/** Encodes JSON data that may hold typed arrays, NaN and infinities, as parts that share the arrays' memory. */
export function packParts(value: unknown, check: Check): Uint8Array[] {
  const parts: Uint8Array[] = [];
  let offset = 0;
  const json = JSON.stringify(
    outline(value, ({ buffer, byteOffset, byteLength }) => {
      if (byteLength > 0) parts.push(new Uint8Array(buffer, byteOffset, byteLength));
      if (byteLength % ALIGNMENT > 0) parts.push(new Uint8Array(padded(byteLength) - byteLength));
      offset += padded(byteLength);
      return offset - padded(byteLength);
    }),
  );
  const jsonBytes = Buffer.byteLength(json);
  const head = Buffer.alloc(padded(HEADER_BYTES + jsonBytes));
  head.write(MAGIC);
  head.writeUInt32LE(FORMAT_VERSION, 4);
  head.writeUInt32LE(jsonBytes, 12);
  head.write(json, HEADER_BYTES);
  const headSum = crc32(head.subarray(CHECKED_FROM));
  const sum = check === "all" ? parts.reduce((sum, part) => crc32(part, sum), headSum) : (headSum + offset) % 2 ** 32;
  head.writeUInt32LE(sum, 8);
  return [head, ...parts];
}

export function pack(value: unknown): Uint8Array {
  return Buffer.concat(packParts(value, "all"));
}

/** The inverse of `pack`. Typed arrays in the result are views of `bytes`. `what` names the thing in messages. */
export function unpack<T>(bytes: Uint8Array | undefined, what: string, check: Check = "all"): T {
  if (!bytes) throw damaged(what, "it is missing");
  const aligned = bytes.byteOffset % ALIGNMENT === 0 ? bytes : new Uint8Array(bytes);
  const data = Buffer.from(aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.byteLength);
  const recognised = data.length >= HEADER_BYTES && data.toString("latin1", 0, 4) === MAGIC && data.readUInt32LE(4) > 0;
  if (recognised && data.readUInt32LE(4) > FORMAT_VERSION) throw tooNew(what, data.readUInt32LE(4));
  if (!recognised || data.readUInt32LE(8) !== checksumOf(data, check)) throw damaged(what, "its checksum is wrong");
  const jsonEnd = HEADER_BYTES + data.readUInt32LE(12);
  const json = data.toString("utf8", HEADER_BYTES, jsonEnd);
  return revive(JSON.parse(json), data.buffer, data.byteOffset + padded(jsonEnd)) as T;
}

function checksumOf(data: Buffer, check: Check): number {
  const end = check === "all" ? data.length : Math.min(data.length, padded(HEADER_BYTES + data.readUInt32LE(12)));
  return (crc32(data.subarray(CHECKED_FROM, end)) + data.length - end) % 2 ** 32;
}

export function damaged(what: string, how: string): DamageError {
  return new DamageError(
    `${what} is damaged: ${how}. Restore it from a backup, or run the job again (windows in a new --job) and prune the old run.`,
  );
}

export function tooNew(what: string, version: number): StoreError {
  return new StoreError(
    `${what} needs format version ${version}, and this seriesflock reads up to ${FORMAT_VERSION}. Upgrade seriesflock.`,
  );
}
