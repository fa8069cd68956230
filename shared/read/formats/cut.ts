import type { Part, Source } from "../text/source.ts";
import { skim } from "../text/tokenizer.ts";

const [LF, CR] = [10, 13];

/**
 * Finds line starts about `bytes` apart, with their line numbers. The last part is not read, and `metQuote` tells
 * whether the search ended at a quote in it.
 */
export async function findLineStarts(
  source: Source,
  body: Part,
  bytes: number,
  endsAtQuote: boolean,
): Promise<{ starts: Part[]; metQuote: boolean }> {
  const starts = [body];
  let [at, line, previous] = [body.start, body.firstLine, 0];
  for await (const piece of source.stream(body)) {
    if (previous === CR && piece[0] === LF) line--;
    for (let from = 0; from < piece.length; ) {
      const due = starts[starts.length - 1].start + bytes;
      if (due >= source.file.size) return { starts, metQuote: false };
      const cut = nextLineStart(piece, Math.max(from, due - at - 1));
      const { lines, hasQuote } = skim(piece.subarray(from, cut));
      if (hasQuote && endsAtQuote) return { starts, metQuote: true };
      line += lines;
      if (cut !== undefined && at + cut < source.file.size) starts.push({ ...body, start: at + cut, firstLine: line });
      from = cut ?? piece.length;
    }
    at += piece.length;
    previous = piece[piece.length - 1];
  }
  return { starts, metQuote: false };
}

function nextLineStart(bytes: Uint8Array, from: number): number | undefined {
  for (let at = from; at < bytes.length; at++) {
    if (bytes[at] === LF || (bytes[at] === CR && at + 1 < bytes.length && bytes[at + 1] !== LF)) return at + 1;
  }
  return undefined;
}

export function partsFrom(starts: readonly Part[]): Part[] {
  return starts.map((part, i) => ({ ...part, end: starts[i + 1]?.start ?? part.end }));
}

/** Divides a text in which every line is a record. */
export async function cutLines(source: Source, bytes: number): Promise<Part[]> {
  return partsFrom((await findLineStarts(source, source.whole, bytes, false)).starts);
}
