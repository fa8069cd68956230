import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";
import type { Pieces } from "../../../stores/stores.ts";

/** Its names come without their namespace. */
export interface XmlElement {
  readonly name: string;
  readonly parent?: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  /** Its value, or the runs of its text without their phonetic guides. */
  readonly text: string;
}

/** Excel has escapes of its own for control characters. */
const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number(`0x${code}`)));

/** Streams the elements with these names in one of a workbook's parts, in the order in which they end. */
export async function* elementsOf(pieces: Pieces, file: string, names: readonly string[]): AsyncIterable<XmlElement[]> {
  const [parser, decoder] = [new (await import("saxes")).SaxesParser(), new TextDecoder()];
  const open: string[] = [];
  const ended: XmlElement[] = [];
  let [text, lastTagAt] = ["", 0];
  parser.on("opentag", ({ name }) => {
    lastTagAt = parser.position;
    open.push(name.slice(name.indexOf(":") + 1));
  });
  parser.on("closetag", ({ attributes }) => {
    const name = open.pop() ?? "";
    if (!names.includes(name)) return;
    ended.push({ name, parent: open.at(-1), attributes, text: unescaped(text).trim().normalize() });
    text = "";
  });
  for (const event of ["text", "cdata"] as const) {
    parser.on(event, (more) => {
      const isContent = (open.at(-1) === "t" || open.at(-1) === "v") && open.at(-2) !== "rPh";
      if (isContent && text.length < LIMITS.recordBytes) text += more;
    });
  }
  // Some writers leave control characters in cells. Damage shows in the zip file's checksum.
  parser.on("error", () => {});
  for await (const piece of pieces) {
    parser.write(decoder.decode(piece, { stream: true }));
    if (parser.position - lastTagAt > LIMITS.recordBytes) {
      throw new InputError(
        `${file} has a cell longer than the limit of ${inMebibytes(LIMITS.recordBytes)}. Shorten it.`,
      );
    }
    yield ended.splice(0);
  }
}
