import { isDeepStrictEqual } from "node:util";
import { TemplateColumn } from "./column.ts";
import { type LineScanner, MAX_ENTRIES } from "./scanner.ts";
import type { Blank, RowTemplate, Template } from "./template.ts";

/** It is all forgotten once it has this many texts, or cells of templates. */
const MOST_TEXTS = 1 << 18;
const MOST_CELLS = 1 << 20;

/** The row templates and the texts that one scanner has shown so far, each under a number, in one list of columns. */
export class Seen {
  /** The number of each template's first row. */
  readonly firstRows = new Map<Template, number>();
  readonly rows: { readonly template: RowTemplate; readonly blanks: readonly Blank[] }[] = [];
  readonly texts: string[] = [];
  /** The codes of texts by twice the scanner's code, plus one for a JSON number, in one of the scanner's generations. */
  readonly byScanned = new Map<number, number>();
  generation = -1;
  /** Set once a field had no column. Each file and part has to report that for itself. */
  hasStrayFields = false;
  readonly #names: readonly string[];
  readonly #codes = new Map<string, number>();
  readonly #columns: TemplateColumn[] = [];
  readonly #loneRows = new Int32Array(MAX_ENTRIES);
  #loneGeneration = -1;

  static readonly #latest = new WeakMap<LineScanner, Seen>();

  /** The next part of a file, or the next file, mostly has the same columns and series, and goes on with what was seen. */
  static resumed(scanner: LineScanner, names: readonly string[]): Seen {
    const latest = Seen.#latest.get(scanner);
    const fits = latest && !latest.hasStrayFields && isDeepStrictEqual(latest.#names, names);
    return fits ? latest : new Seen(scanner, names);
  }

  constructor(scanner: LineScanner, names: readonly string[]) {
    this.#names = names;
    Seen.#latest.set(scanner, this);
  }

  get isFull(): boolean {
    return this.texts.length > MOST_TEXTS || this.rows.length * this.#names.length > MOST_CELLS;
  }

  /** By a skeleton's code in this generation: one more than its template's number, if that is one row with no fault. */
  loneRows(generation: number): Int32Array {
    if (this.#loneGeneration >= 0 && this.#loneGeneration !== generation) this.#loneRows.fill(0);
    this.#loneGeneration = generation;
    return this.#loneRows;
  }

  codeOf(text: string): number {
    return this.#codes.get(text) ?? this.#codes.set(text, this.texts.push(text) - 1).size - 1;
  }

  column(position: number): TemplateColumn {
    this.#columns[position] ??= new TemplateColumn();
    const column = this.#columns[position];
    for (let i = column.kinds.length; i < this.rows.length; i++) column.add(this.rows[i].blanks[position]);
    return column;
  }
}
