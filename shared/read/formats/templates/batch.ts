import type { Batch, Mark, TextColumn } from "../../cells/batch.ts";
import type { Source } from "../../text/source.ts";
import { columnFinder } from "../entries.ts";
import { CONSTANT, NUMBER, QUOTIENT, TEXT } from "./column.ts";
import type { LineScanner } from "./scanner.ts";
import { Seen } from "./seen.ts";
import { type Blank, isSlot, type Template } from "./template.ts";

/** JSON's parser keeps these as text, since a double would lose their digits. */
const LONG_INTEGER = /^-?\d{16,}$/;

/** Rows whose cells are constants of their templates, or values that are still in the scanner's memory. */
export class TemplateBatch implements Batch {
  rows = 0;
  readonly faults = new Map<number, string>();
  readonly #source: Source;
  readonly #scanner: LineScanner;
  readonly #columns: readonly string[];
  readonly #columnOf: ReturnType<typeof columnFinder>;
  /** For each row: the number of its template, its line in the scanner's group, and that line's first value. */
  readonly #templates: Int32Array;
  readonly #lines: Int32Array;
  readonly #firstValues: Int32Array;
  #seen: Seen;

  constructor(source: Source, scanner: LineScanner, columns: readonly string[], capacity: number) {
    this.#source = source;
    this.#scanner = scanner;
    this.#columns = columns;
    this.#seen = Seen.resumed(scanner, columns);
    this.#columnOf = columnFinder(source, columns);
    this.#templates = new Int32Array(capacity);
    this.#lines = new Int32Array(capacity);
    this.#firstValues = new Int32Array(capacity);
  }

  /** Becomes each batch of the scanner's present lines in turn. */
  *fill(): Iterable<this> {
    const scanner = this.#scanner;
    if (this.#seen.isFull) this.#seen = new Seen(scanner, this.#columns);
    const loneRows = this.#seen.loneRows(scanner.skeletonGeneration);
    for (
      let line = this.#addLoneRows(0, loneRows);
      line < scanner.lines;
      line = this.#addLoneRows(line + 1, loneRows)
    ) {
      const [template, skeleton] = [scanner.templateAt(line), scanner.skeletons[line]];
      const first = this.#seen.firstRows.get(template) ?? this.#place(template, line);
      if (skeleton >= 0 && template.length === 1 && !template[0].fault) loneRows[skeleton] = first + 1;
      for (let i = 0; i < template.length; i++) {
        if (this.rows === this.#lines.length) yield* this.#flush();
        const { fault } = template[i];
        if (fault) this.faults.set(this.rows, fault);
        this.#addRow(first + i, line);
      }
    }
    if (this.rows > 0) yield* this.#flush();
  }

  /**
   * Adds the lines that are known to be one row each, while there is room, and returns the first that it did not. With
   * thousands of templates in turn, to follow each one's objects would cost a fifth of a run.
   */
  #addLoneRows(from: number, loneRows: Int32Array): number {
    const { skeletons, lines } = this.#scanner;
    const end = Math.min(lines, from + this.#lines.length - this.rows);
    let line = from;
    for (; line < end && skeletons[line] >= 0 && loneRows[skeletons[line]] > 0; line++)
      this.#addRow(loneRows[skeletons[line]] - 1, line);
    return line;
  }

  #addRow(template: number, line: number): void {
    this.#templates[this.rows] = template;
    this.#lines[this.rows] = line;
    this.#firstValues[this.rows++] = this.#scanner.firstValue(line);
  }

  *#flush(): Iterable<this> {
    yield this;
    this.rows = 0;
    this.faults.clear();
  }

  /** Puts a new template's fields in the file's columns. */
  #place(rows: Template, line: number): number {
    const first = this.#seen.rows.length;
    this.#seen.firstRows.set(rows, first);
    for (const template of rows) {
      const blanks: Blank[] = this.#columns.map(() => undefined);
      for (let i = 0; i < template.fields.length; i++) {
        const { 0: name, 1: blank } = template.fields[i];
        const column = this.#columnOf(name, this.#scanner.firstLine + line);
        if (column === undefined) this.#seen.hasStrayFields = true;
        else blanks[column] = blank;
      }
      this.#seen.rows.push({ template, blanks });
    }
    return first;
  }

  line(row: number): number {
    return this.#scanner.firstLine + this.#lines[row];
  }

  record(row: number): string {
    const { template } = this.#seen.rows[this.#templates[row]];
    if (template.isAlone) return this.#scanner.lineText(this.#source, this.#lines[row]);
    return this.#columns.map((_, column) => this.cell(row, column)).join(",");
  }

  cell(row: number, column: number): string {
    const blank = this.#seen.rows[this.#templates[row]].blanks[column];
    if (!isSlot(blank)) return String(blank ?? "");
    const text = this.#textOf(row, blank.index);
    if (blank.divisor !== undefined) return String(Number(text) / Number(this.#textOf(row, blank.divisor)));
    return blank.isNumber && !LONG_INTEGER.test(text) ? String(Number(text)) : text.trim();
  }

  texts(position: number): TextColumn {
    const [seen, templates] = [this.#seen, this.#templates];
    const { kinds, indices, codes: constants, hasSlots } = seen.column(position);
    const codes = hasSlots ? this.#scanner.codes(this.#valuesAt(indices)) : new Int32Array(this.rows);
    if (seen.generation !== this.#scanner.generation) seen.byScanned.clear();
    seen.generation = this.#scanner.generation;
    const codeOf = (row: number): number => seen.codeOf(this.cell(row, position));
    for (let row = 0; row < codes.length; row++) {
      const template = templates[row];
      if (kinds[template] === CONSTANT) {
        if (constants[template] < 0) constants[template] = codeOf(row);
        codes[row] = constants[template];
      } else if (kinds[template] === QUOTIENT) codes[row] = codeOf(row);
      else {
        const key = 2 * codes[row] + Number(kinds[template] === NUMBER);
        const known = seen.byScanned.get(key);
        codes[row] = known ?? codeOf(row);
        if (known === undefined) seen.byScanned.set(key, codes[row]);
      }
    }
    return { codes, dictionary: seen.texts };
  }

  numbers(position: number, mark?: Mark): Float64Array {
    const templates = this.#templates;
    const { kinds, indices, divisors, numbers, hasSlots, sharedText } = this.#seen.column(position);
    if (sharedText >= 0) return this.#scanner.numbers(this.#firstValues.subarray(0, this.rows), mark, sharedText);
    const read = (which: readonly number[], as?: Mark): Float64Array =>
      this.#scanner.numbers(this.#valuesAt(which), as);
    const out = hasSlots ? read(indices, mark) : new Float64Array(this.rows);
    // A JSON number has a decimal point, whatever mark the file's texts have.
    const byPoint = hasSlots && mark === "," ? read(indices) : out;
    let counts: Float64Array | undefined;
    for (let row = 0; row < out.length; row++) {
      const template = templates[row];
      if (kinds[template] === CONSTANT) out[row] = numbers[template];
      else if (kinds[template] !== TEXT) out[row] = this.#exactly(byPoint[row], row, indices[template]);
      if (kinds[template] !== QUOTIENT) continue;
      counts ??= read(divisors);
      out[row] /= this.#exactly(counts[row], row, divisors[template]);
    }
    return out;
  }

  instants(position: number, isUtc: boolean): { times: Float64Array; open: number } {
    return this.#scanner.instants(this.#valuesAt(this.#seen.column(position).indices), isUtc);
  }

  /** The kernel leaves exponents and some very long fractions unread. */
  #exactly(number: number, row: number, index: number): number {
    return number === Number.POSITIVE_INFINITY ? Number(this.#textOf(row, index)) : number;
  }

  #textOf(row: number, index: number): string {
    return this.#scanner.valueText(this.#firstValues[row] + index);
  }

  /** Turns each template's index among its line's values into each row's among the scanner's. */
  #valuesAt(indices: readonly number[]): Int32Array {
    const [templates, firstValues, values] = [this.#templates, this.#firstValues, new Int32Array(this.rows)];
    for (let row = 0; row < values.length; row++) {
      const index = indices[templates[row]];
      values[row] = index < 0 ? -1 : firstValues[row] + index;
    }
    return values;
  }
}
