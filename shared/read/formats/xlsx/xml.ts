import { InputError } from "../../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../../core/limits.ts";

export type Attributes = Readonly<Partial<Record<string, string>>>;

/** Hears a document's tags and texts in order. A tag's name comes without its namespace. */
export interface Listener {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** Streams the XML of one of a workbook's parts, pausing after each piece. */
export async function* scanXml(
  pieces: AsyncIterable<Uint8Array>,
  file: string,
  listener: Listener,
): AsyncIterable<void> {
  const [parser, decoder] = [new (await import("saxes")).SaxesParser(), new TextDecoder()];
  let lastTagAt = 0;
  const local = (name: string): string => {
    lastTagAt = parser.position;
    return name.slice(name.indexOf(":") + 1);
  };
  parser.on("opentag", ({ name, attributes }) => listener.open?.(local(name), attributes));
  parser.on("closetag", ({ name }) => listener.close?.(local(name)));
  for (const event of ["text", "cdata"] as const) parser.on(event, (text) => listener.text?.(text));
  // Some writers leave control characters in cells. Damage shows in the zip file's checksum.
  parser.on("error", () => {});
  for await (const piece of pieces) {
    parser.write(decoder.decode(piece, { stream: true }));
    if (parser.position - lastTagAt > LIMITS.recordBytes) {
      throw new InputError(
        `${file} has a cell longer than the limit of ${inMebibytes(LIMITS.recordBytes)}. Shorten it.`,
      );
    }
    yield;
  }
}
