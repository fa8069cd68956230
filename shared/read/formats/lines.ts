import { InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";
import { headText, type Source } from "../text/source.ts";

const NOT_DATA = /^(#|\/\/|```)/;

/** Whether a trimmed line is neither blank nor a comment. */
export const isDataLine = (text: string): boolean => text !== "" && !NOT_DATA.test(text);

/** A source's first lines, trimmed and without blank ones, for recognising it. The last may be cut off. */
export const headLines = (source: Source, bytes?: number, most?: number): string[] =>
  headText(source, bytes)
    .trim()
    .split(/\s*[\r\n]\s*/, most);

/** A piece of a file's text, and the line that it starts on. */
export interface Excerpt {
  readonly text: string;
  readonly line: number;
}

export function checkLength({ file }: Source, line: number, bytes: number): void {
  if (bytes <= LIMITS.recordBytes) return;
  throw new InputError(
    `${file.name}, line ${line}: the record is longer than the limit of ${inMebibytes(LIMITS.recordBytes)}. Export the data as many short records.`,
  );
}

/** A text's lines, trimmed and without blank ones or comments, a few at a time. */
export async function* readLines(
  source: Source,
  part = source.whole,
  isWanted: (text: string) => boolean = isDataLine,
): AsyncIterable<Excerpt[]> {
  let line = part.firstLine;
  let rest = Buffer.alloc(0);
  const split = (bytes: Buffer): Excerpt[] => {
    const lines: Excerpt[] = [];
    let start = 0;
    // A CR at the very end waits for the LF that may follow.
    for (const { index, 0: ending } of bytes.toString("latin1").matchAll(/\r?\n|\r(?!$)/g)) {
      const text = source.decode(bytes, start, index).trim();
      if (isWanted(text)) lines.push({ text, line });
      start = index + ending.length;
      line++;
    }
    rest = Buffer.from(bytes.subarray(start));
    checkLength(source, line, rest.length);
    return lines;
  };
  for await (const piece of source.stream(part)) yield split(Buffer.concat([rest, piece]));
  yield split(Buffer.concat([rest, Buffer.from("\n")]));
}
