import { open } from "node:fs/promises";
import { crc32 } from "node:zlib";
import { errorCode } from "../core/errors.ts";
import { damaged, FORMAT_VERSION, tooNew } from "../stores/pack.ts";

// Parquet readers take a changed byte in a number as another number. So each file's footer carries a seal: the format
// version, and the CRC-32 of all the bytes but the checksum's own eight digits.

const BLANK = "00000000";
const FOOTER_BYTES = 512;
const SEAL = /format=(\d+) crc32=([\da-f]{8})(?!.*crc32=)/s;

export const BLANK_SEAL = { key: "seriesflock", value: `format=${FORMAT_VERSION} crc32=${BLANK}` };

const hex = (checksum: number): string => checksum.toString(16).padStart(BLANK.length, "0");

/** Fills in the checksum of a file that was written with `BLANK_SEAL`. */
export function seal(file: Buffer): Buffer {
  const at = file.lastIndexOf(BLANK_SEAL.value) + BLANK_SEAL.value.length - BLANK.length;
  file.write(hex(crc32(file.subarray(at + BLANK.length), crc32(file.subarray(0, at)))), at);
  return file;
}

/** `what` names the file in messages. */
export async function checkSeal(path: string, what: string): Promise<void> {
  await using file = await open(path).catch((error) => {
    throw errorCode(error) === "ENOENT" ? damaged(what, "it is missing") : error;
  });
  const { size } = await file.stat();
  const footer = Buffer.alloc(Math.min(size, FOOTER_BYTES));
  await file.read(footer, 0, footer.length, size - footer.length);
  const found = SEAL.exec(footer.toString("latin1"));
  if (!found) throw damaged(what, "it is cut short");
  if (Number(found[1]) > FORMAT_VERSION) throw tooNew(what, Number(found[1]));
  const after = footer.subarray(found.index + found[0].length);
  const before = { end: size - after.length - BLANK.length - 1, highWaterMark: 1 << 20 };
  let checksum = 0;
  for await (const piece of file.createReadStream(before)) checksum = crc32(piece, checksum);
  if (hex(crc32(after, checksum)) !== found[2]) throw damaged(what, "its checksum is wrong");
}
