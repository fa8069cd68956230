import type { Batch } from "../../cells/batch.ts";
import type { Source } from "../../text/source.ts";
import { batchCapacity, ColumnNames, columnFinder, SURVEYED_CHARACTERS } from "../entries.ts";
import { type Part, wholeText } from "../format.ts";
import { type PlacedRow, TemplateBatch } from "./batch.ts";
import { MAX_ROWS, scanLines } from "./scanner.ts";
import type { Blank, LineParser, Template } from "./template.ts";

/** A text with a record on each line. */
export interface Lines {
  readonly pieces: AsyncIterable<Uint8Array>;
  readonly firstLine: number;
}

export function linesOf(source: Source, part: Part = wholeText(source)): Lines {
  return { pieces: source.stream(part), firstLine: part.firstLine };
}

/** The names of the lines' fields, in the order in which they appear. */
export async function columnsOfLines(source: Source, parser: LineParser, lines: Lines): Promise<string[]> {
  const names = new ColumnNames(source);
  let characters = 0;
  for await (const scanner of scanLines(source, parser, lines.pieces, lines.firstLine)) {
    const { templates } = scanner;
    const seen = new Set<Template>();
    for (let line = 0; line < templates.length; line++) {
      const template = templates[line];
      if (template !== templates[line - 1] && !seen.has(template)) {
        for (const { fields } of template) names.add(fields);
        seen.add(template);
      }
      characters += scanner.lineBytes(line);
      if (characters > SURVEYED_CHARACTERS) return names.list();
    }
  }
  return names.list();
}

/** How each template was last put in columns, which serves again for a file with the same ones. */
const placements = new WeakMap<Template, { readonly columns: string; readonly rows: readonly PlacedRow[] }>();

export async function* batchesOfLines(
  source: Source,
  parser: LineParser,
  columns: readonly string[],
  lines: Lines,
): AsyncIterable<Batch> {
  const [columnOf, key] = [columnFinder(source, columns), JSON.stringify(columns)];
  const place = (template: Template, line: number): readonly PlacedRow[] => {
    const known = placements.get(template);
    if (known?.columns === key) return known.rows;
    let isComplete = true;
    const rows = template.map(({ fields, isAlone, fault }): PlacedRow => {
      const blanks: Blank[] = columns.map(() => undefined);
      for (const [name, blank] of fields) {
        const column = columnOf(name, line);
        if (column === undefined) isComplete = false;
        else blanks[column] = blank;
      }
      return { blanks, isAlone, fault, codes: [], codedIn: undefined };
    });
    // A field without a column must be reported in each file that has it.
    if (isComplete) placements.set(template, { columns: key, rows });
    return rows;
  };
  const capacity = Math.min(MAX_ROWS, batchCapacity(columns));
  let batch: TemplateBatch | undefined;
  for await (const scanner of scanLines(source, parser, lines.pieces, lines.firstLine)) {
    batch ??= new TemplateBatch(source, scanner, capacity);
    const { templates } = scanner;
    let rows: readonly PlacedRow[] = [];
    for (let line = 0; line < templates.length; line++) {
      if (line === 0 || templates[line] !== templates[line - 1])
        rows = place(templates[line], scanner.firstLine + line);
      for (let i = 0; i < rows.length; i++) {
        batch.add(rows[i], line);
        if (batch.rows < capacity) continue;
        yield batch;
        batch.clear();
      }
    }
    if (batch.rows > 0) yield batch;
    batch.clear();
  }
}
