import { quoted } from "../../core/wording.ts";
import type { Batch } from "../cells/batch.ts";
import { type Cell, cellBatch } from "../cells/cell-batch.ts";
import { folded } from "../table/names.ts";
import type { Source } from "../text/source.ts";
import { checkWidth } from "./format.ts";
import type { Excerpt } from "./lines.ts";

export type Fields = readonly (readonly [name: string, cell: Cell])[];

/** A record of a format that names its fields as it goes. It may hold many rows, as a series holds points. */
export interface Entry extends Excerpt {
  /** The fields that all its rows have. */
  readonly shared: Fields;
  readonly rows: readonly Fields[];
  /** Why it cannot be read. */
  readonly fault?: string;
}

export type Content = Pick<Entry, "shared" | "rows" | "fault">;

export function broken(fault: string): Content {
  return { shared: [], rows: [[]], fault };
}

/** Names are gathered from this much text. One that first appears later is reported. */
export const SURVEYED_CHARACTERS = 1 << 23;
const BATCH = { rows: 1 << 13, cells: 1 << 20 };

export const batchCapacity = (columns: readonly string[]): number =>
  Math.max(1, Math.min(BATCH.rows, Math.floor(BATCH.cells / (columns.length + 1))));

/** Adds a record's new names to the columns. Two spellings in one record are two fields; in different records, one. */
export function nameGatherer(
  source: Source,
  columns: string[],
): (record: readonly (readonly [string, unknown])[]) => void {
  const known = new Set<string>();
  return (record) => {
    const fresh = record.filter(({ 0: name }) => !known.has(name) && !known.has(folded(name)));
    for (const name of new Set(fresh.map(([each]) => each))) {
      known.add(name).add(folded(name));
      checkWidth(source, columns.push(name));
    }
  };
}

export async function columnsOf(
  source: Source,
  entries: AsyncIterable<Iterable<Entry>>,
  mostCharacters = SURVEYED_CHARACTERS,
): Promise<string[]> {
  const columns: string[] = [];
  const gather = nameGatherer(source, columns);
  let characters = 0;
  for await (const some of entries) {
    for (const { shared, rows, text } of some) {
      gather([shared, ...rows].flat());
      characters += text.length;
      if (characters > mostCharacters) return columns;
    }
  }
  return columns;
}

/** Finds a field's column, and reports a field that has none. */
export function columnFinder(
  source: Source,
  columns: readonly string[],
): (name: string, line: number) => number | undefined {
  const positions = new Map(
    [...columns.map(folded), ...columns].map((name, i): [string, number] => [name, i % columns.length]),
  );
  const about = "Fields that first appear this far into a file are not read. Put a record that has them first.";
  return (name, line) => {
    const column = positions.get(name) ?? positions.get(folded(name));
    if (column === undefined) source.remarks.add(about, `${source.file.name}, line ${line}, ${quoted(name)}`);
    return column;
  };
}

export async function* batchesOf(
  source: Source,
  columns: readonly string[],
  entries: AsyncIterable<Iterable<Entry>>,
): AsyncIterable<Batch> {
  const [columnOf, capacity] = [columnFinder(source, columns), batchCapacity(columns)];
  const fresh = (): { cells: Cell[][]; lines: number[]; records: string[]; faults: Map<number, string> } => ({
    cells: columns.map(() => []),
    lines: [],
    records: [],
    faults: new Map(),
  });
  let held = fresh();
  const place = (fields: Fields, line: number): void => {
    for (const [name, cell] of fields) {
      const column = columnOf(name, line);
      if (column !== undefined) held.cells[column][held.lines.length] = cell;
    }
  };
  for await (const some of entries) {
    for (const { shared, rows, fault, line, text } of some) {
      for (const fields of rows) {
        place(shared, line);
        place(fields, line);
        if (fault) held.faults.set(held.lines.length, fault);
        if (rows.length === 1) held.records[held.lines.length] = text;
        if (held.lines.push(line) < capacity) continue;
        yield cellBatch(held.cells, held.lines, held);
        held = fresh();
      }
    }
  }
  if (held.lines.length > 0) yield cellBatch(held.cells, held.lines, held);
}

/** Parses excerpts only as they are asked for, since a look at a file's start needs few of them. */
export async function* parsed(
  excerpts: AsyncIterable<readonly Excerpt[]>,
  parse: (excerpt: Excerpt) => Iterable<Content>,
): AsyncIterable<Iterable<Entry>> {
  function* entriesIn(some: readonly Excerpt[]): Iterable<Entry> {
    for (const excerpt of some) for (const content of parse(excerpt)) yield { ...excerpt, ...content };
  }
  for await (const some of excerpts) yield entriesIn(some);
}
