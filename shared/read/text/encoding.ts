import { isUtf8 } from "node:buffer";
import { errorCode, InputError } from "../../core/errors.ts";
import { quoted } from "../../core/wording.ts";
import type { Remarks } from "../points/remarks.ts";

/** Turns some of a file's bytes into text. */
export type Decode = (bytes: Buffer, start: number, end: number) => string;

/** The encoding that a byte-order mark states, or that the zeros in Latin text betray. */
export function markedEncoding(head: Buffer): string | undefined {
  const mark = head.toString("hex", 0, 3);
  if (mark === "efbbbf") return "utf-8";
  if (mark.startsWith("fffe")) return "utf-16le";
  if (mark.startsWith("feff")) return "utf-16be";
  const start = head.subarray(0, 256);
  const zeros = (parity: number): number => start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (!start.includes(0)) return undefined;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < start.length / 3 || Math.min(even, odd) > start.length / 50) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** The same text as UTF-8. */
export async function* transcode(
  pieces: AsyncIterable<Uint8Array>,
  encoding: string,
  name: string,
): AsyncIterable<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for await (const piece of pieces) yield Buffer.from(decoder.decode(piece, { stream: true }));
    yield Buffer.from(decoder.decode());
  } catch (cause) {
    if (errorCode(cause) !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw cause;
    throw new InputError(`${name} is not whole ${encoding} text. Export it again, or give its --encoding.`, { cause });
  }
}

/** Western words have an accent here and there; other scripts, read as Western, are nothing but accents. */
const NOT_WESTERN = /[\x80-\u017f\u2018-\u203a]{4}/;

/** Reads UTF-8, and what cannot be UTF-8 as Windows-1252. Deciding text by text gives all of a file's parts one rule. */
export function lenientDecoder(name: string, remarks: Remarks): Decode {
  let western: TextDecoder | undefined;
  return (bytes, start, end) => {
    const text = bytes.toString("utf8", start, end);
    // macOS stores an accent apart from its letter, which would make two ids of one.
    if (!text.includes("\ufffd")) return text.length === end - start ? text : text.normalize();
    if (isUtf8(bytes.subarray(start, end))) return text;
    const guess = bytes.toString("latin1", start, end).replace(/[\x80-\xff]+/g, (run) => {
      const own = Buffer.from(run, "latin1");
      western ??= new TextDecoder("windows-1252");
      // Without `stream`, some versions of Node take a short cut through Latin-1, which has no euro sign.
      return isUtf8(own) ? own.toString() : western.decode(own, { stream: true });
    });
    const foreign = NOT_WESTERN.exec(guess);
    if (foreign) {
      throw new InputError(
        `${name} is not UTF-8, and as Windows-1252 it would read ${quoted(guess.slice(Math.max(0, foreign.index - 20)))}. Name its code page, as in --encoding windows-1251, shift_jis or gbk.`,
      );
    }
    const about = "Text that is not UTF-8 was read as Windows-1252. If its letters look wrong, give --encoding.";
    remarks.add(about, `${name}, ${quoted(guess)}`);
    return guess;
  };
}
