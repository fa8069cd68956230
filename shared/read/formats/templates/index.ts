import type { Batch } from "../../cells/batch.ts";
import type { Source } from "../../text/source.ts";
import { batchCapacity, nameGatherer, SURVEYED_CHARACTERS } from "../entries.ts";
import { type Part, wholeText } from "../format.ts";
import { TemplateBatch } from "./batch.ts";
import { MAX_ROWS, scanLines } from "./scanner.ts";
import type { LineParser, Template } from "./template.ts";

/** A text with a record on each line. */
export interface Lines {
  readonly pieces: AsyncIterable<Uint8Array>;
  readonly firstLine: number;
}

export function linesOf(source: Source, part: Part = wholeText(source)): Lines {
  return { pieces: source.stream(part), firstLine: part.firstLine };
}

/** The names of the lines' fields, in the order in which they appear. */
export async function columnsOfLines(
  source: Source,
  parser: LineParser,
  lines: Lines,
  mostCharacters = SURVEYED_CHARACTERS,
): Promise<string[]> {
  const columns: string[] = [];
  const gather = nameGatherer(source, columns);
  const seen = new WeakSet<Template>();
  let characters = 0;
  for await (const scanner of scanLines(source, parser, lines.pieces, lines.firstLine)) {
    for (let line = 0; line < scanner.lines; line++) {
      const template = scanner.templateAt(line);
      if (!seen.has(template)) for (const { fields } of template) gather(fields);
      seen.add(template);
      characters += scanner.lineBytes(line);
      if (characters > mostCharacters) return columns;
    }
  }
  return columns;
}

export async function* batchesOfLines(
  source: Source,
  parser: LineParser,
  columns: readonly string[],
  lines: Lines,
): AsyncIterable<Batch> {
  let batch: TemplateBatch | undefined;
  for await (const scanner of scanLines(source, parser, lines.pieces, lines.firstLine)) {
    batch ??= new TemplateBatch(source, scanner, columns, Math.min(MAX_ROWS, batchCapacity(columns)));
    yield* batch.fill();
  }
}
