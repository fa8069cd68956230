import { isDeepStrictEqual } from "node:util";
import { Rows } from "../entries.ts";
import { type LineScanner, MAX_SKELETONS } from "./scanner.ts";
import { type Blank, isSlot } from "./template.ts";

/** It is all forgotten once it has this many texts, or cells. */
const MOST_TEXTS = 1 << 18;
const MOST_CELLS = 1 << 20;

/** One column, by kind of row, as arrays of numbers: following objects for every row would cost most of the time. */
export class KindColumn {
  /** Which of its line's values a cell is, and is divided by; -1 for none. */
  readonly indices: number[] = [];
  readonly divisors: number[] = [];
  readonly areNumbers: boolean[] = [];
  /** Of constants: what `Batch.numbers` gives, and one more than the code of the text, once it is asked for. */
  readonly numbers: number[] = [];
  readonly codes: number[] = [];
  hasSlots = false;
  isAllText = true;

  add(blank: Blank): void {
    const slot = isSlot(blank) ? blank : undefined;
    this.indices.push(slot?.index ?? -1);
    this.divisors.push(slot?.divisor ?? -1);
    this.areNumbers.push(slot?.isNumber ?? false);
    const isPlain = typeof blank === "number" || (!slot && /^\d{1,15}$/.test(String(blank)));
    this.numbers.push(isPlain ? Number(blank) : blank ? Number.POSITIVE_INFINITY : Number.NaN);
    this.codes.push(0);
    this.hasSlots ||= slot !== undefined;
    this.isAllText &&= slot?.isNumber === false;
  }
}

const latest = new WeakMap<LineScanner, Kinds>();

/** The kinds of row that a scanner's lines have shown, each under a number: one for each row of each template. */
export class Kinds {
  readonly rows: Rows<Blank>;
  /** By kind: whether it is the only row of its entry, so that the line is its text. */
  readonly areAlone: boolean[] = [];
  readonly texts: string[] = [];
  readonly #names: readonly string[];
  readonly #skeletons: readonly string[];
  /** By the code of a skeleton, two numbers: its template's first kind, and one past its last. */
  readonly #ranges = new Int32Array(2 * MAX_SKELETONS);
  readonly #scannedCodes = new Int32Array(2 * MAX_SKELETONS);
  readonly #codes = new Map<string, number>();
  readonly #columns: KindColumn[];

  /** The next group, part or file mostly has the same columns and series, and goes on with what was seen. */
  static of(scanner: LineScanner, names: readonly string[], isFirstGroup: boolean): Kinds {
    const last = latest.get(scanner);
    const goesOn =
      last !== undefined &&
      last.#skeletons === scanner.skeletons.dictionary &&
      last.texts.length <= MOST_TEXTS &&
      last.rows.count * names.length <= MOST_CELLS &&
      // Each file and part has to report for itself the fields that have no column.
      !(isFirstGroup && (last.rows.hasStrays || !isDeepStrictEqual(last.#names, names)));
    return goesOn ? last : new Kinds(scanner, names);
  }

  private constructor(scanner: LineScanner, names: readonly string[]) {
    this.rows = new Rows(names);
    this.#names = names;
    this.#skeletons = scanner.skeletons.dictionary;
    this.#columns = names.map(() => new KindColumn());
    latest.set(scanner, this);
  }

  /** The kind and the line of each row that the scanner's group gives. A line with no template has kinds of its own. */
  rowsOf(scanner: LineScanner): { kinds: Int32Array; lines: Int32Array } {
    const { codes } = scanner.skeletons;
    const take = (length: number): Int32Array => scanner.cells.take(Int32Array, length);
    const [firsts, ends] = [take(codes.length), take(codes.length)];
    let rows = 0;
    for (let line = 0; line < codes.length; line++) {
      firsts[line] = this.#ranges[2 * codes[line]];
      ends[line] = this.#ranges[2 * codes[line] + 1];
      if (ends[line] === 0) {
        firsts[line] = this.rows.count;
        for (const entry of scanner.entriesAt(line)) {
          for (const own of entry.rows) {
            this.rows.add(scanner.source, scanner.firstLine + line, entry, own);
            this.areAlone.push(entry.rows.length === 1);
          }
        }
        ends[line] = this.rows.count;
        if (scanner.templateAt(line)) this.#ranges.set([firsts[line], ends[line]], 2 * codes[line]);
      }
      rows += ends[line] - firsts[line];
    }
    const [kinds, lines] = [take(rows), take(rows)];
    for (let line = 0, row = 0; line < codes.length; line++) {
      for (let kind = firsts[line]; kind < ends[line]; kind++) {
        kinds[row] = kind;
        lines[row++] = line;
      }
    }
    return { kinds, lines };
  }

  /** One more than the codes of values' texts, by twice their code in the scanner's dictionary, plus one for a number. */
  codesBy(dictionary: readonly string[]): Int32Array {
    return dictionary === this.#skeletons ? this.#scannedCodes : new Int32Array(2 * dictionary.length);
  }

  codeOf(text: string): number {
    return this.#codes.get(text) ?? this.#codes.set(text, this.texts.push(text) - 1).size - 1;
  }

  column(position: number): KindColumn {
    const column = this.#columns[position];
    for (let kind = column.indices.length; kind < this.rows.count; kind++) column.add(this.rows.cells[position][kind]);
    return column;
  }
}
