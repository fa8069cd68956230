import { InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import type { Source } from "../../text/source.ts";
import { checkLength, type Excerpt } from "../lines.ts";
import { tooDeep } from "./value.ts";

const [LF, CR, SPACE, QUOTE, BACKSLASH, COMMA, FENCE] = Buffer.from('\n\r "\\,`');
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from("[]{}");

export interface Item extends Excerpt {
  /** The keys that lead to the list which holds it, joined by dots. */
  readonly path: string;
}

type Take = "values" | "elements" | "series";

/**
 * Cuts JSON of any size into items that are small enough to parse: its top-level values; the objects and lists that
 * are elements of its outermost lists; or the elements of every list that is named `series`.
 */
export async function* scanItems(source: Source, take: Take): AsyncIterable<Item[]> {
  /** The brackets that are open, and outside an item the key under which each was opened. */
  const open: number[] = [];
  const keys: string[] = [];
  let [key, line, isQuoted] = ["", source.whole.firstLine, false];
  let item: { readonly depth: number; readonly line: number } | undefined;
  /** The unfinished item or key, and how much of it has been scanned. */
  let [held, scanned] = [Buffer.alloc(0), 0];
  const refusal = (cause: string): InputError =>
    new InputError(`${source.file.name}, line ${line}: ${cause}. Copy or export it again.`);

  function itemsIn(bytes: Buffer): Item[] {
    const items: Item[] = [];
    let [start, at] = [0, scanned];
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (isQuoted && byte !== QUOTE) at += Number(byte === BACKSLASH);
      else if (byte === QUOTE) {
        isQuoted = !isQuoted;
        if (item) continue;
        if (isQuoted) start = at;
        else key = bytes.toString("utf8", start + 1, Math.min(at, start + 200));
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (open.length >= LIMITS.nesting) throw tooDeep(source, line);
        const isElement = open.at(-1) === OPEN_LIST && (take !== "series" || keys.at(-1) === "series");
        if (!item && (take === "values" || isElement)) [item, start] = [{ depth: open.length, line }, at];
        else if (!item) keys.push(key);
        open.push(byte);
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (open.pop() !== (byte === CLOSE_LIST ? OPEN_LIST : OPEN_OBJECT)) throw refusal("a bracket does not match");
        if (!item) keys.pop();
        else if (open.length === item.depth) {
          const path = take === "series" ? "" : keys.slice(1).join(".");
          items.push({ text: source.decode(bytes, start, at + 1), line: item.line, path });
          item = undefined;
        }
      } else if (byte === CR && at + 1 === bytes.length) break;
      else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) line++;
      else if (open.length === 0 && byte > SPACE && byte !== COMMA && byte !== FENCE)
        throw refusal("there is text outside the JSON");
    }
    if (!item && !isQuoted) start = Math.min(at, bytes.length);
    [held, scanned] = [Buffer.from(bytes.subarray(start)), at - start];
    checkLength(source, item?.line ?? line, held.length);
    return items;
  }

  for await (const piece of source.stream(source.whole)) yield itemsIn(Buffer.concat([held, piece]));
  if (open.length > 0 || isQuoted) throw refusal("the JSON ends before its brackets and quotes close");
}
