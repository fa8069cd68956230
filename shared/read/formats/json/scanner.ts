import { InputError } from "../../../core/errors.ts";
import { LIMITS } from "../../../core/limits.ts";
import type { Source } from "../../text/source.ts";
import { wholeText } from "../format.ts";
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
  const scanner = new Scanner(source, take);
  for await (const piece of source.stream(wholeText(source))) yield scanner.feed(piece);
  scanner.finish();
}

class Scanner {
  readonly #source: Source;
  readonly #take: Take;
  /** The brackets that are open, and the key under which each was opened. */
  readonly #open: number[] = [];
  readonly #keys: string[] = [];
  #key = "";
  /** The unfinished item or key, and how much of it has been scanned. */
  #held = Buffer.alloc(0);
  #scanned = 0;
  #isQuoted = false;
  #line: number;
  #item: { readonly depth: number; readonly line: number } | undefined;

  constructor(source: Source, take: Take) {
    this.#source = source;
    this.#take = take;
    this.#line = source.firstLine;
  }

  feed(piece: Uint8Array): Item[] {
    const bytes = Buffer.concat([this.#held, piece]);
    const open = this.#open;
    const items: Item[] = [];
    let [start, at] = [0, this.#scanned];
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (this.#isQuoted) {
        if (byte === BACKSLASH) at++;
        else if (byte === QUOTE) {
          this.#isQuoted = false;
          if (!this.#item) this.#key = bytes.toString("utf8", start + 1, Math.min(at, start + 200));
        }
      } else if (byte === QUOTE) {
        this.#isQuoted = true;
        if (!this.#item) start = at;
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (this.#enter(byte)) start = at;
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (open.pop() !== (byte === CLOSE_LIST ? OPEN_LIST : OPEN_OBJECT)) this.#refuse("a bracket does not match");
        if (!this.#item) this.#keys.pop();
        else if (open.length === this.#item.depth) {
          const path = this.#take === "series" ? "" : this.#keys.slice(1).join(".");
          items.push({ text: this.#source.decode(bytes, start, at + 1), line: this.#item.line, path });
          this.#item = undefined;
        }
      } else if (byte === CR && at + 1 === bytes.length) break;
      else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.#line++;
      else if (open.length === 0 && byte > SPACE && byte !== COMMA && byte !== FENCE)
        this.#refuse("there is text outside the JSON");
    }
    if (!this.#item && !this.#isQuoted) start = Math.min(at, bytes.length);
    this.#held = Buffer.from(bytes.subarray(start));
    this.#scanned = at - start;
    checkLength(this.#source, this.#item?.line ?? this.#line, this.#held.length);
    return items;
  }

  finish(): void {
    if (this.#open.length > 0 || this.#isQuoted) this.#refuse("the JSON ends before its brackets and quotes close");
  }

  /** Returns whether the bracket starts an item. */
  #enter(bracket: number): boolean {
    const depth = this.#open.length;
    if (depth >= LIMITS.nesting) throw tooDeep(this.#source, this.#line);
    const isElement =
      this.#open[depth - 1] === OPEN_LIST && (this.#take !== "series" || this.#keys.at(-1) === "series");
    const isItem = !this.#item && (this.#take === "values" || isElement);
    if (isItem) this.#item = { depth, line: this.#line };
    else if (!this.#item) this.#keys.push(this.#key);
    this.#open.push(bracket);
    return isItem;
  }

  #refuse(cause: string): never {
    throw new InputError(`${this.#source.file.name}, line ${this.#line}: ${cause}. Copy or export it again.`);
  }
}
