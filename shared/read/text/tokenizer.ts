import { InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";
import { counted } from "../../core/wording.ts";
import type { Instance } from "../../math/wasm.ts";
import type { Batch, Mark, TextColumn } from "../cells/batch.ts";
import { type Functions, kernel } from "./kernel/delimited.wasm.ts";
import type { Decode } from "./source.ts";

const [LF, CR, COMMA, POINT] = Buffer.from("\n\r,.");
const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;
const BLOCK_BYTES = 1 << 20;
const MAX_ROWS = 1 << 15;
const MAX_CELLS = 1 << 20;
/** How many of a batch's columns of codes stay in the kernel's memory. Any more are copied out. */
const KEPT_CODES = 8;

interface Room {
  readonly textBytes: number;
  /** Of the dictionary: its entries, and its bytes besides what the texts of one batch can take. */
  readonly entries: number;
  readonly poolBytes: number;
}

/** The most is taken only for a long record or a full dictionary, since so large an allocation sets off a full collection. */
const ROOM = {
  usual: { textBytes: 3 * BLOCK_BYTES, entries: 1 << 17, poolBytes: 2 * BLOCK_BYTES },
  most: { textBytes: LIMITS.recordBytes + 2 * BLOCK_BYTES, entries: 1 << 19, poolBytes: 12 * BLOCK_BYTES },
} satisfies Record<string, Room>;

function allocate(room: Room) {
  const instance = kernel.instantiate({
    text: [Uint8Array, room.textBytes],
    located: [Int32Array, 2],
    cells: [Int32Array, MAX_CELLS],
    lines: [Int32Array, MAX_ROWS],
    widths: [Int32Array, MAX_ROWS],
    results: [Float64Array, MAX_CELLS],
    spare: [Float64Array, MAX_ROWS],
    codes: [Int32Array, (KEPT_CODES + 1) * MAX_ROWS],
    slots: [Int32Array, 2 * room.entries],
    entries: [Int32Array, 3 * room.entries],
    pool: [Uint8Array, room.poolBytes + room.textBytes],
  });
  const { slots, entries, pool } = instance.arrays;
  instance.call.bindDictionary(slots.byteOffset, slots.length, entries.byteOffset, pool.byteOffset);
  return instance;
}

export interface TextShape {
  /** The file's name, for messages. */
  readonly name: string;
  /** One ASCII character. */
  readonly delimiter: string;
  readonly columns: number;
  readonly firstLine: number;
  /** Plain UTF-8, if absent. */
  readonly decode?: Decode;
  /** Whether the text reaches to the end of its file. */
  readonly endsFile?: boolean;
}

/** A batch that also knows where it lies in the text. */
export interface TextBatch extends Batch {
  /** Cells up to the last one with text, which may be more or fewer than the columns. */
  width(row: number): number;
  /** Bytes of text before the record. */
  offset(row: number): number;
}

/** The decimal mark, and the one that separates thousands. */
export function bytesOf(mark: Mark | undefined): [number, number] {
  return mark === "," ? [COMMA, POINT] : [POINT, mark ? COMMA : -1];
}

const idle: Tokenizer[] = [];

const SKIM_BYTES = 1 << 15;
const SKIM_PADDING = 65;
const SKIM_LAYOUT = { text: [Uint8Array, SKIM_BYTES + SKIM_PADDING] } as const;
let skimmer: Instance<Functions, typeof SKIM_LAYOUT> | undefined;

/** Splits UTF-8 text into batches of records, with RFC 4180 quoting and any kind of line end. */
export async function* tokenize(pieces: AsyncIterable<Uint8Array>, shape: TextShape): AsyncIterable<TextBatch> {
  const tokenizer = idle.pop() ?? new Tokenizer();
  try {
    tokenizer.start(shape);
    for await (const piece of pieces) {
      for (let at = 0; at < piece.length; at += BLOCK_BYTES) {
        // A block waits for the next, so that the last batch is known to be the last.
        yield* tokenizer.drain(false);
        tokenizer.append(piece.subarray(at, at + BLOCK_BYTES));
      }
    }
    yield* tokenizer.finish();
  } finally {
    idle.push(tokenizer);
  }
}

/** Counts a text's line ends, and looks for quotes, many times faster than `tokenize` would. */
export function skim(bytes: Uint8Array): { readonly lines: number; readonly hasQuote: boolean } {
  skimmer ??= kernel.instantiate(SKIM_LAYOUT);
  const { call, arrays } = skimmer;
  let [lines, hasQuote] = [0, false];
  for (let at = 0; at < bytes.length; at += SKIM_BYTES) {
    const block = bytes.subarray(at, at + SKIM_BYTES);
    arrays.text.set(block);
    arrays.text.fill(0, block.length, block.length + SKIM_PADDING);
    lines += call.countLines(arrays.text.byteOffset, arrays.text.byteOffset + block.length);
    if (block[block.length - 1] === CR && bytes[at + block.length] === LF) lines--;
    hasQuote ||= call.sawQuote.value !== 0;
  }
  return { lines, hasQuote };
}

/** Is its own current batch: the cells stay in the kernel's memory, and only what is asked for is parsed. */
class Tokenizer implements TextBatch {
  rows = 0;
  endsFile = false;
  readonly faults = new Map<number, string>();
  #room: Room = ROOM.usual;
  #kernel = allocate(this.#room);
  #hasFilledDictionary = false;
  #shape: TextShape = { name: "", delimiter: ",", columns: 0, firstLine: 1 };
  #dictionary: string[] = [];
  #filled = 0;
  #bytesBefore = 0;
  #line = 1;
  #resultsEnd = 0;
  #codedColumns = 0;

  start(shape: TextShape): void {
    this.#shape = shape;
    this.#bind();
    this.#filled = 0;
    this.#bytesBefore = 0;
    this.#line = shape.firstLine;
  }

  append(piece: Uint8Array): void {
    const { text } = this.#kernel.arrays;
    // A line feed follows the text.
    const isCramped = this.#filled + piece.length >= text.length || this.#hasFilledDictionary;
    if (isCramped && this.#room !== ROOM.most) {
      this.#room = ROOM.most;
      this.#kernel = allocate(this.#room);
      this.#kernel.arrays.text.set(text);
      this.#bind();
    }
    this.#kernel.arrays.text.set(piece, this.#filled);
    this.#filled += piece.length;
  }

  #bind(): void {
    const { columns, delimiter } = this.#shape;
    this.#kernel.call.bind(this.#kernel.arrays.cells.byteOffset, columns, delimiter.charCodeAt(0));
    this.#forgetTexts();
  }

  *drain(isLast: boolean): Iterable<TextBatch> {
    const { call, arrays } = this.#kernel;
    const { text, lines, widths } = arrays;
    text[this.#filled] = LF;
    const most = Math.min(MAX_ROWS, Math.floor(MAX_CELLS / (this.#shape.columns + 1)));
    let done = 0;
    do {
      this.rows = call.split(
        text.byteOffset + done,
        text.byteOffset + this.#filled,
        most,
        lines.byteOffset,
        widths.byteOffset,
      );
      this.#resultsEnd = 0;
      this.#codedColumns = 0;
      this.#findFaults();
      if (call.linesPassed.value > this.rows + 1) this.#checkQuotes(call.linesPassed.value);
      done = call.resumeAt.value - text.byteOffset;
      // A reader may stop at the batch that ends the file, so a record whose quote is still open counts as more to come.
      this.endsFile = isLast && this.#shape.endsFile === true && text.subarray(done, this.#filled).every(isLineEnd);
      if (this.rows > 0) yield this;
      this.#line += call.linesPassed.value;
    } while (this.rows === most);
    text.copyWithin(0, done, this.#filled);
    this.#filled -= done;
    this.#bytesBefore += done;
    if (this.#filled > LIMITS.recordBytes) {
      this.#refuse(
        `the record is longer than the limit of ${inMebibytes(LIMITS.recordBytes)}. Look for a quote that is never closed`,
      );
    }
  }

  *finish(): Iterable<TextBatch> {
    this.append(Uint8Array.of(LF));
    yield* this.drain(true);
    if (this.#filled > 0)
      this.#refuse('a quote opens and is never closed. Close it, and write a quote inside a cell as ""');
  }

  line(row: number): number {
    return this.#line + this.#kernel.arrays.lines[row];
  }

  width(row: number): number {
    return this.#kernel.arrays.widths[row];
  }

  offset(row: number): number {
    return this.#bytesBefore + this.#cellStart(row, 0) - this.#kernel.arrays.text.byteOffset;
  }

  record(row: number): string {
    const { columns } = this.#shape;
    const { memory } = this.#kernel;
    let end = this.#cellStart(row, columns) - 1;
    while (memory[end] !== LF && memory[end] !== CR) end++;
    return this.#text(this.#cellStart(row, 0), end);
  }

  cell(row: number, column: number): string {
    const { located } = this.#kernel.arrays;
    const isQuoted = this.#kernel.call.locateText(row, column, located.byteOffset);
    const text = this.#text(located[0], located[1]);
    return isQuoted ? text.replaceAll('""', '"') : text;
  }

  numbers(column: number, mark?: Mark): Float64Array {
    const out = this.#nextResult();
    const [decimal, separator] = bytesOf(mark);
    this.#kernel.call.numbers(this.rows, column, decimal, separator, out.byteOffset);
    return this.#kept(out);
  }

  instants(column: number, isUtc: boolean): { times: Float64Array; open: number } {
    const out = this.#nextResult();
    const open = this.#kernel.call.instants(this.rows, column, isUtc, out.byteOffset);
    return { times: this.#kept(out), open };
  }

  /** Room for a column of numbers. A batch's columns lie one after another, as long as they fit. */
  #nextResult(): Float64Array {
    const { results, spare } = this.#kernel.arrays;
    const start = this.#resultsEnd;
    this.#resultsEnd += this.rows;
    return this.#resultsEnd <= MAX_CELLS ? results.subarray(start, this.#resultsEnd) : spare.subarray(0, this.rows);
  }

  #kept(result: Float64Array): Float64Array {
    return this.#resultsEnd <= MAX_CELLS ? result : result.slice();
  }

  /** Has the kernel write a code for each row, and extends the dictionary to match. */
  texts(column: number): TextColumn {
    const { call, arrays } = this.#kernel;
    const poolNeeded = call.poolEnd.value - arrays.pool.byteOffset + this.#filled + 8 * this.rows;
    if (this.#dictionary.length + this.rows > this.#room.entries || poolNeeded > arrays.pool.length) {
      this.#hasFilledDictionary = true;
      this.#forgetTexts();
    }
    const first = Math.min(this.#codedColumns++, KEPT_CODES) * this.rows;
    const codes = arrays.codes.subarray(first, first + this.rows);
    call.codes(this.rows, column, codes.byteOffset);
    for (let code = this.#dictionary.length, count = call.entryCount.value; code < count; code++) {
      const start = arrays.entries[3 * code];
      const text = this.#text(start, start + arrays.entries[3 * code + 1]);
      const isQuoted = text.length > 1 && text.startsWith('"') && text.endsWith('"');
      this.#dictionary.push(isQuoted ? text.slice(1, -1).replaceAll('""', '"') : text);
    }
    return { codes: this.#codedColumns > KEPT_CODES ? codes.slice() : codes, dictionary: this.#dictionary };
  }

  #text(start: number, end: number): string {
    const { memory } = this.#kernel;
    return this.#shape.decode?.(memory, start, end) ?? memory.toString("utf8", start, end);
  }

  #cellStart(row: number, column: number): number {
    return this.#kernel.arrays.cells[row * (this.#shape.columns + 1) + column];
  }

  #findFaults(): void {
    const { widths } = this.#kernel.arrays;
    const { columns } = this.#shape;
    if (this.faults.size > 0) this.faults.clear();
    if (this.#kernel.call.widest.value <= columns) return;
    for (let row = 0; row < this.rows; row++) {
      if (widths[row] > columns) this.faults.set(row, "the row has more cells than the header");
    }
  }

  /** Two stray quotes make one cell of all the rows between them. Text with line breaks does not look like rows. */
  #checkQuotes(linesPassed: number): void {
    const { columns, delimiter, name } = this.#shape;
    for (let row = 0; row < this.rows && columns > 1; row++) {
      const next = row + 1 < this.rows ? this.line(row + 1) : this.#line + linesPassed;
      const lines = next - this.line(row) > 1 ? this.record(row).split(/[\r\n]+/) : [];
      const whole = lines.filter((line) => line.split(delimiter).length === columns && /\d/.test(line));
      if (lines.length < 3 || whole.length < 0.8 * lines.length) continue;
      throw new InputError(
        `${name}, line ${this.line(row)}: a quote opens and is only closed ${counted(lines.length - 1, "row")} later, which would make one cell of them. Remove both, or write a quote inside a cell as "".`,
      );
    }
  }

  #forgetTexts(): void {
    this.#kernel.call.clearDictionary();
    this.#dictionary = [];
  }

  #refuse(cause: string): never {
    throw new InputError(`${this.#shape.name}, line ${this.#line}: ${cause}.`);
  }
}
