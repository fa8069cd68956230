import { InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";
import { counted } from "../../core/wording.ts";
import type { Instance } from "../../math/wasm.ts";
import type { Batch, Mark, TextColumn } from "../cells/batch.ts";
import { type Functions, kernel } from "./kernel/delimited.wasm.ts";
import { BLOCK_BYTES, cellLayout, inBlocks, KernelCells, MAX_CELLS, MAX_ROWS } from "./kernel-cells.ts";
import type { Part, Source } from "./source.ts";

const [LF, CR] = Buffer.from("\n\r");
const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;

const TEXT_BYTES = LIMITS.recordBytes + 2 * BLOCK_BYTES;
const LAYOUT = {
  text: [Uint8Array, TEXT_BYTES],
  located: [Int32Array, 2],
  cells: [Int32Array, MAX_CELLS],
  lines: [Int32Array, MAX_ROWS],
  widths: [Int32Array, MAX_ROWS],
  ...cellLayout(1 << 19, TEXT_BYTES + BLOCK_BYTES),
} as const;

/** A batch that also knows where it lies in the text. */
export interface TextBatch extends Batch {
  /** Cells up to the last one with text, which may be more or fewer than the columns. */
  width(row: number): number;
  /** Bytes of text before the record. */
  offset(row: number): number;
}

const idle: Tokenizer[] = [];

const SKIM_BYTES = 1 << 15;
const SKIM_PADDING = 17;
const SKIM_LAYOUT = { text: [Uint8Array, SKIM_BYTES + SKIM_PADDING] } as const;
let skimmer: Instance<Functions, typeof SKIM_LAYOUT> | undefined;

/** Splits UTF-8 text at an ASCII delimiter into batches of records, with RFC 4180 quoting and any kind of line end. */
export async function* tokenize(
  source: Source,
  delimiter: string,
  columns: number,
  part: Part,
): AsyncIterable<TextBatch> {
  const tokenizer = Object.assign(idle.pop() ?? new Tokenizer(), { source, delimiter, columns });
  try {
    yield* tokenizer.read(part);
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
  source!: Source;
  delimiter = ",";
  columns = 0;
  rows = 0;
  endsFile = false;
  readonly faults = new Map<number, string>();
  readonly #kernel = kernel.instantiate(LAYOUT);
  readonly #cells = new KernelCells(this.#kernel);
  #filled = 0;
  #bytesBefore = 0;
  #line = 1;

  async *read(part: Part): AsyncIterable<TextBatch> {
    const { cells, text } = this.#kernel.arrays;
    this.#kernel.call.bind(cells.byteOffset, this.columns, this.delimiter.charCodeAt(0));
    this.#cells.forgetTexts();
    [this.#filled, this.#bytesBefore, this.#line] = [0, 0, part.firstLine];
    for await (const block of inBlocks(this.source.stream(part))) {
      // A block waits for the next, so that the last batch is known to be the last.
      yield* this.#drain(false);
      text.set(block, this.#filled);
      this.#filled += block.length;
    }
    text[this.#filled++] = LF;
    yield* this.#drain(part.end === Number.POSITIVE_INFINITY);
    if (this.#filled > 0)
      this.#refuse('a quote opens and is never closed. Close it, and write a quote inside a cell as ""');
  }

  *#drain(endsFile: boolean): Iterable<TextBatch> {
    const { call, arrays } = this.#kernel;
    const { text, lines, widths } = arrays;
    text[this.#filled] = LF;
    const most = Math.min(MAX_ROWS, Math.floor(MAX_CELLS / (this.columns + 1)));
    const end = text.byteOffset + this.#filled;
    let done = 0;
    do {
      this.rows = call.split(text.byteOffset + done, end, most, lines.byteOffset, widths.byteOffset);
      this.#cells.reuse();
      this.#findFaults();
      if (call.linesPassed.value > this.rows + 1) this.#checkQuotes(call.linesPassed.value);
      done = call.resumeAt.value - text.byteOffset;
      // A reader may stop at the batch that ends the file, so a record whose quote is still open counts as more to come.
      this.endsFile = endsFile && text.subarray(done, this.#filled).every(isLineEnd);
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
    const { memory } = this.#kernel;
    let end = this.#cellStart(row, this.columns) - 1;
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
    return this.#cells.numbers(this.rows, column, mark);
  }

  instants(column: number, isUtc: boolean): { times: Float64Array; open: number } {
    return this.#cells.instants(this.rows, column, isUtc);
  }

  texts(column: number): TextColumn {
    return this.#cells.texts(this.rows, column, this.#filled, (start, end) => {
      const text = this.#text(start, end);
      const isQuoted = text.length > 1 && text.startsWith('"') && text.endsWith('"');
      return isQuoted ? text.slice(1, -1).replaceAll('""', '"') : text;
    });
  }

  #text(start: number, end: number): string {
    return this.source.decode(this.#kernel.memory, start, end);
  }

  #cellStart(row: number, column: number): number {
    return this.#kernel.arrays.cells[row * (this.columns + 1) + column];
  }

  #findFaults(): void {
    const { widths } = this.#kernel.arrays;
    const { columns } = this;
    if (this.faults.size > 0) this.faults.clear();
    if (this.#kernel.call.widest.value <= columns) return;
    for (let row = 0; row < this.rows; row++) {
      if (widths[row] > columns) this.faults.set(row, "the row has more cells than the header");
    }
  }

  /** Two stray quotes make one cell of all the rows between them. Text with line breaks does not look like rows. */
  #checkQuotes(linesPassed: number): void {
    const { columns, delimiter } = this;
    for (let row = 0; row < this.rows && columns > 1; row++) {
      const next = row + 1 < this.rows ? this.line(row + 1) : this.#line + linesPassed;
      const lines = next - this.line(row) > 1 ? this.record(row).split(/[\r\n]+/) : [];
      const whole = lines.filter((line) => line.split(delimiter).length === columns && /\d/.test(line));
      if (lines.length < 3 || whole.length < 0.8 * lines.length) continue;
      this.#refuse(
        `a quote opens and is only closed ${counted(lines.length - 1, "row")} later, which would make one cell of them. Remove both, or write a quote inside a cell as ""`,
        this.line(row),
      );
    }
  }

  #refuse(cause: string, line = this.#line): never {
    throw new InputError(`${this.source.file.name}, line ${line}: ${cause}.`);
  }
}
