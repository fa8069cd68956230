import { InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";
import type { Source } from "../text/source.ts";
import { wholeText } from "./format.ts";

const [LF, CR] = [10, 13];

const NOT_DATA = /^(#|\/\/|```)/;

/** Whether a trimmed line is neither blank nor a comment. */
export const isDataLine = (text: string): boolean => text !== "" && !NOT_DATA.test(text);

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
  part = wholeText(source),
  isWanted: (text: string) => boolean = isDataLine,
): AsyncIterable<Excerpt[]> {
  let line = part.firstLine;
  let rest = Buffer.alloc(0);
  const split = (bytes: Buffer, isLast: boolean): Excerpt[] => {
    const lines: Excerpt[] = [];
    let start = 0;
    for (const end of lineEnds(bytes, isLast)) {
      const text = end > start ? source.decode(bytes, start, end).trim() : "";
      if (isWanted(text)) lines.push({ text, line });
      start = end + 1;
      line++;
    }
    rest = Buffer.from(bytes.subarray(start));
    checkLength(source, line, rest.length);
    return lines;
  };
  for await (const piece of source.stream(part)) yield split(Buffer.concat([rest, piece]), false);
  yield split(rest, true);
}

/** Where each line's last byte is. A CR at the very end waits for the LF that may follow. */
function* lineEnds(bytes: Buffer, isLast: boolean): Iterable<number> {
  let [feed, carriage] = [bytes.indexOf(LF), bytes.indexOf(CR)];
  while (feed >= 0 || carriage >= 0) {
    if (carriage >= 0 && (feed < 0 || carriage < feed)) {
      if (carriage + 1 !== feed && carriage + 1 < bytes.length) yield carriage;
      carriage = bytes.indexOf(CR, carriage + 1);
    } else {
      yield feed;
      feed = bytes.indexOf(LF, feed + 1);
    }
  }
  if (isLast) yield bytes.length;
}
