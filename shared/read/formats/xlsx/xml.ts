import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";

/** Hears a document's tags and texts in order. Names come without their namespace. */
export interface Listener {
  open?(name: string, attributes: string): void;
  text?(escaped: string): void;
  close?(name: string): void;
}

/** Streams the plain XML of a workbook's parts, pausing after each piece. Entities that it declares are not expanded. */
export async function* scanXml(
  pieces: AsyncIterable<Uint8Array>,
  file: string,
  listener: Listener,
): AsyncIterable<void> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const piece of pieces) {
    const xml = rest + decoder.decode(piece, { stream: true });
    rest = xml.slice(scan(xml, listener));
    if (rest.length > LIMITS.recordBytes) {
      throw new InputError(
        `${file} has a cell longer than the limit of ${inMebibytes(LIMITS.recordBytes)}. Shorten it.`,
      );
    }
    yield;
  }
}

const NAME = /(?:[^\s/>:]*:)?([^\s/>]*)/y;

/** Returns where the first unfinished tag or text starts. */
function scan(xml: string, listener: Listener): number {
  for (let at = 0; ; ) {
    const start = xml.indexOf("<", at);
    const end = start < 0 ? -1 : tagEnd(xml, start);
    if (end < 0) return at;
    if (start > at) listener.text?.(xml.slice(at, start));
    at = end + 1;
    const isClosing = xml[start + 1] === "/";
    if (xml.startsWith("<![CDATA[", start)) listener.text?.(xml.slice(start + 9, end - 2).replaceAll("&", "&amp;"));
    NAME.lastIndex = start + (isClosing ? 2 : 1);
    const name = NAME.exec(xml)?.[1] ?? "";
    if (!isClosing) listener.open?.(name, xml.slice(NAME.lastIndex, end));
    if (isClosing || xml[end - 1] === "/") listener.close?.(name);
  }
}

/** An attribute may hold a bare `>`, as number formats and sheet names do. */
function tagEnd(xml: string, start: number): number {
  if (xml[start + 1] === "!") {
    const end = xml.indexOf(xml[start + 2] === "[" ? "]]>" : "-->", start);
    return end < 0 ? -1 : end + 2;
  }
  for (let at = start, isQuoted = false; at < xml.length; at++) {
    if (xml[at] === '"') isQuoted = !isQuoted;
    else if (xml[at] === ">" && !isQuoted) return at;
  }
  return -1;
}

/** Finds one attribute, whatever its namespace, among a tag's. */
export function attribute(name: string): (attributes: string) => string | undefined {
  const pattern = new RegExp(`[\\s:]${name}=(?:"([^"]*)"|'([^']*)')`);
  return (attributes) => {
    const match = pattern.exec(attributes);
    return match ? unescaped(match[1] ?? match[2]) : undefined;
  };
}

const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

/** Undoes XML's escapes, and Excel's own for control characters. */
export function unescaped(text: string): string {
  if (!text.includes("&") && !text.includes("_x")) return text;
  return text.replace(/&(\w{2,4});|&#(x[\da-f]{1,6}|\d{1,7});|_(x[\da-f]{4})_/gi, (match, name, code, excel) => {
    const point = Number(`0${code ?? excel}`);
    return name ? (ENTITIES.get(name) ?? match) : point <= 0x10ffff ? String.fromCodePoint(point) : match;
  });
}
