import type { Batch, Mark, TextColumn } from "../../cells/batch.ts";
import type { Cell } from "../../cells/cell-batch.ts";
import type { Source } from "../../text/source.ts";
import type { LineScanner } from "./scanner.ts";
import { type Blank, isSlot, type Slot } from "./template.ts";

/** A row's template, with its fields put in a file's columns. */
export interface PlacedRow {
  readonly blanks: readonly Blank[];
  readonly isAlone: boolean;
  readonly fault?: string;
  /** The codes of its constant cells, as far as they are known, and the dictionary that they are from. */
  codes: number[];
  codedIn?: Dictionary;
}

const MOST_TEXTS = 1 << 18;
/** JSON's parser keeps these as text, since a double would lose their digits. */
const LONG_INTEGER = /^-?\d{16,}$/;

/** The distinct texts that have been asked for. */
class Dictionary {
  readonly texts: string[] = [];
  readonly #codes = new Map<string, number>();
  /** By twice the scanner's code, plus one for a JSON number. */
  readonly byScanned = new Map<number, number>();
  generation = -1;

  codeOf(text: string): number {
    return this.#codes.get(text) ?? this.#codes.set(text, this.texts.push(text) - 1).size - 1;
  }
}

function numberOf(cell: Cell): number {
  if (typeof cell === "number") return cell;
  return !cell ? Number.NaN : /^\d{1,15}$/.test(cell) ? Number(cell) : Number.POSITIVE_INFINITY;
}

/** Rows whose cells are constants of their templates, or values that are still in the scanner's memory. */
export class TemplateBatch implements Batch {
  rows = 0;
  readonly faults = new Map<number, string>();
  readonly #source: Source;
  readonly #scanner: LineScanner;
  readonly #placed: PlacedRow[] = [];
  /** For each row, its line in the scanner's group, and that line's first value. */
  readonly #lines: Int32Array;
  readonly #firstValues: Int32Array;
  #dictionary = new Dictionary();

  constructor(source: Source, scanner: LineScanner, capacity: number) {
    this.#source = source;
    this.#scanner = scanner;
    this.#lines = new Int32Array(capacity);
    this.#firstValues = new Int32Array(capacity);
  }

  add(placed: PlacedRow, line: number): void {
    if (placed.fault) this.faults.set(this.rows, placed.fault);
    this.#placed[this.rows] = placed;
    this.#lines[this.rows] = line;
    this.#firstValues[this.rows++] = this.#scanner.firstValue(line);
  }

  clear(): void {
    this.rows = 0;
    this.faults.clear();
    if (this.#dictionary.texts.length > MOST_TEXTS) this.#dictionary = new Dictionary();
  }

  line(row: number): number {
    return this.#scanner.firstLine + this.#lines[row];
  }

  record(row: number): string {
    const { isAlone, blanks } = this.#placed[row];
    if (isAlone) return this.#scanner.lineText(this.#source, this.#lines[row]);
    return blanks.map((_, column) => this.cell(row, column)).join(",");
  }

  cell(row: number, column: number): string {
    const blank = this.#placed[row].blanks[column];
    if (!isSlot(blank)) return String(blank ?? "");
    const text = this.#textOf(row, blank.index);
    if (blank.divisor !== undefined) return String(Number(text) / Number(this.#textOf(row, blank.divisor)));
    return blank.isNumber && !LONG_INTEGER.test(text) ? String(Number(text)) : text.trim();
  }

  texts(column: number): TextColumn {
    const [dictionary, placed, rows] = [this.#dictionary, this.#placed, this.rows];
    const codes = this.#scanner.codes(this.#valuesIn(column, anySlot));
    if (dictionary.generation !== this.#scanner.generation) dictionary.byScanned.clear();
    dictionary.generation = this.#scanner.generation;
    let [lastKey, lastCode] = [-1, 0];
    for (let row = 0; row < rows; row++) {
      const own = placed[row];
      const blank = own.blanks[column];
      if (!isSlot(blank)) {
        if (own.codedIn !== dictionary) Object.assign(own, { codes: [], codedIn: dictionary });
        own.codes[column] ??= dictionary.codeOf(String(blank ?? ""));
        codes[row] = own.codes[column];
      } else if (blank.divisor !== undefined) codes[row] = dictionary.codeOf(this.cell(row, column));
      else {
        const key = 2 * codes[row] + Number(blank.isNumber);
        if (key !== lastKey) {
          const known = dictionary.byScanned.get(key);
          lastKey = key;
          lastCode = known ?? dictionary.codeOf(this.cell(row, column));
          if (known === undefined) dictionary.byScanned.set(key, lastCode);
        }
        codes[row] = lastCode;
      }
    }
    return { codes, dictionary: dictionary.texts };
  }

  numbers(column: number, mark?: Mark): Float64Array {
    const [placed, rows] = [this.#placed, this.rows];
    const values = this.#valuesIn(column, anySlot);
    const out = this.#scanner.numbers(values, mark);
    // A JSON number has a decimal point, whatever mark the file's texts have.
    const byPoint = mark === "," ? this.#scanner.numbers(values) : out;
    let divisors: Float64Array | undefined;
    let lastConstant: Cell;
    let lastNumber = Number.NaN;
    for (let row = 0; row < rows; row++) {
      const blank = placed[row].blanks[column];
      if (!isSlot(blank)) {
        if (!Object.is(blank, lastConstant)) lastNumber = numberOf(blank);
        lastConstant = blank;
        out[row] = lastNumber;
      } else if (blank.isNumber) {
        out[row] = this.#exactly(byPoint[row], row, blank.index);
        if (blank.divisor === undefined) continue;
        divisors ??= this.#scanner.numbers(this.#valuesIn(column, ({ divisor }) => divisor));
        out[row] /= this.#exactly(divisors[row], row, blank.divisor);
      }
    }
    return out;
  }

  instants(column: number, isUtc: boolean): { times: Float64Array; open: number } {
    return this.#scanner.instants(this.#valuesIn(column, anySlot), isUtc);
  }

  /** The kernel leaves exponents and long fractions to us. */
  #exactly(number: number, row: number, index: number): number {
    return number === Number.POSITIVE_INFINITY ? Number(this.#textOf(row, index)) : number;
  }

  #textOf(row: number, index: number): string {
    return this.#scanner.valueText(this.#firstValues[row] + index);
  }

  /** Which of the scanner's values each row has in a column; -1 where it has a constant. */
  #valuesIn(column: number, indexOf: (slot: Slot) => number | undefined): Int32Array {
    const [placed, firstValues, values] = [this.#placed, this.#firstValues, new Int32Array(this.rows)];
    for (let row = 0; row < values.length; row++) {
      const blank = placed[row].blanks[column];
      const index = isSlot(blank) ? indexOf(blank) : undefined;
      values[row] = index === undefined ? -1 : firstValues[row] + index;
    }
    return values;
  }
}

const anySlot = ({ index }: Slot): number => index;
