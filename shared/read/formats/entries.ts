import { quoted } from "../../core/wording.ts";
import type { Batch } from "../cells/batch.ts";
import { type Cell, cellBatch } from "../cells/cell-batch.ts";
import { folded } from "../table/names.ts";
import type { Source } from "../text/source.ts";
import { checkWidth } from "./format.ts";
import type { Excerpt } from "./lines.ts";

export type Fields<C = Cell> = readonly (readonly [name: string, cell: C])[];

/** A record of a format that names its fields as it goes. It may hold many rows, as a series holds points. */
export interface Entry<C = Cell> {
  /** The fields that all its rows have. */
  readonly shared: Fields<C>;
  readonly rows: readonly Fields<C>[];
  /** Why it cannot be read. */
  readonly fault?: string;
}

export function broken(fault: string): Entry {
  return { shared: [], rows: [[]], fault };
}

/** The entries of a file or a part, to be read once in either way. */
export interface Entries {
  /** The names of the fields in so much text, in the order in which they appear. A later one is reported when read. */
  columns(mostCharacters?: number): Promise<string[]>;
  batches(columns: readonly string[]): AsyncIterable<Batch>;
}

export const SURVEYED_CHARACTERS = 1 << 23;
const BATCH = { rows: 1 << 13, cells: 1 << 20 };

export const batchCapacity = (columns: readonly string[]): number =>
  Math.max(1, Math.min(BATCH.rows, Math.floor(BATCH.cells / (columns.length + 1))));

/** Adds an entry's new names to the columns. Two spellings in one entry are two fields; in different entries, one. */
export function nameGatherer(source: Source, columns: string[]): (entry: Entry<unknown>) => void {
  const known = new Set<string>();
  return ({ shared, rows }) => {
    const fresh = [shared, ...rows].flat().filter(({ 0: name }) => !known.has(name) && !known.has(folded(name)));
    for (const name of new Set(fresh.map(([each]) => each))) {
      known.add(name).add(folded(name));
      checkWidth(source, columns.push(name));
    }
  };
}

/** Entries' rows, column by column. */
export class Rows<C> {
  readonly cells: C[][];
  readonly faults = new Map<number, string>();
  count = 0;
  /** Whether a field had no column. */
  hasStrays = false;
  readonly #positions: ReadonlyMap<string, number>;

  constructor(columns: readonly string[]) {
    this.cells = columns.map(() => []);
    this.#positions = new Map([...columns.map(folded), ...columns].map((name, i) => [name, i % columns.length]));
  }

  /** Adds one of the entry's rows, and reports any field that has no column. */
  add({ file, remarks }: Source, line: number, { shared, fault }: Entry<C>, own: Fields<C>): void {
    const about = "Fields that first appear this far into a file are not read. Put a record that has them first.";
    for (const fields of [shared, own]) {
      for (const { 0: name, 1: cell } of fields) {
        const column = this.#positions.get(name) ?? this.#positions.get(folded(name));
        this.hasStrays ||= column === undefined;
        if (column === undefined) remarks.add(about, `${file.name}, line ${line}, ${quoted(name)}`);
        else this.cells[column][this.count] = cell;
      }
    }
    if (fault) this.faults.set(this.count, fault);
    this.count++;
  }
}

/** Parses excerpts only as they are asked for, since a look at a file's start needs few of them. */
export function parsed<E extends Excerpt>(
  source: Source,
  excerpts: AsyncIterable<readonly E[]>,
  parse: (excerpt: E) => readonly Entry[],
): Entries {
  return {
    async columns(mostCharacters = SURVEYED_CHARACTERS) {
      const columns: string[] = [];
      const gather = nameGatherer(source, columns);
      let characters = 0;
      for await (const some of excerpts) {
        for (const excerpt of some) {
          for (const entry of parse(excerpt)) {
            gather(entry);
            characters += excerpt.text.length;
            if (characters > mostCharacters) return columns;
          }
        }
      }
      return columns;
    },

    async *batches(columns) {
      const capacity = batchCapacity(columns);
      let [rows, lines, records] = [new Rows<Cell>(columns), [] as number[], [] as string[]];
      for await (const some of excerpts) {
        for (const excerpt of some) {
          for (const entry of parse(excerpt)) {
            for (const own of entry.rows) {
              if (entry.rows.length === 1) records[rows.count] = excerpt.text;
              rows.add(source, excerpt.line, entry, own);
              if (lines.push(excerpt.line) < capacity) continue;
              yield cellBatch(rows.cells, lines, { faults: rows.faults, records });
              [rows, lines, records] = [new Rows(columns), [], []];
            }
          }
        }
      }
      if (rows.count > 0) yield cellBatch(rows.cells, lines, { faults: rows.faults, records });
    },
  };
}
