import { LIMITS } from "../../../core/limits.ts";
import type { Mark } from "../../cells/batch.ts";
import { kernel } from "../../text/kernel/lines.wasm.ts";
import type { Source } from "../../text/source.ts";
import { bytesOf } from "../../text/tokenizer.ts";
import { checkLength } from "../lines.ts";
import { type LineParser, rowsOf, type Template, templateOf } from "./template.ts";

const LF = 10;
const SYNTAXES: readonly LineParser["syntax"][] = ["json-numbers", "json", "line-protocol", "exposition"];
export const MAX_ROWS = 1 << 13;
const BLOCK_BYTES = 1 << 20;
const LONGEST_TEMPLATED = 1 << 16;
/** What one scan can take values from. */
const SCAN_BYTES = BLOCK_BYTES + LONGEST_TEMPLATED;
/** The dictionary's size bounds the memory of the templates too. */
export const MAX_ENTRIES = 1 << 17;
const POOL_BYTES = 24 * SCAN_BYTES;

const LAYOUT = {
  text: [Uint8Array, LIMITS.recordBytes + 3 * BLOCK_BYTES],
  lines: [Int32Array, 3 * MAX_ROWS],
  // A value and what separates it from the next take two bytes at least.
  spans: [Int32Array, SCAN_BYTES],
  skeletons: [Uint8Array, SCAN_BYTES + MAX_ROWS],
  skeletonSpans: [Int32Array, 2 * MAX_ROWS],
  picked: [Int32Array, 2 * MAX_ROWS],
  numbers: [Float64Array, MAX_ROWS],
  codes: [Int32Array, MAX_ROWS],
  slots: [Int32Array, 2 * MAX_ENTRIES],
  entries: [Int32Array, 3 * MAX_ENTRIES],
  pool: [Uint8Array, POOL_BYTES],
} as const;

/** A scanner keeps its templates from file to file, since the next small file has much the same skeletons. */
const idle = new Map<LineParser["syntax"], LineScanner[]>();

/** Gives a scanner once for each group of lines. What it says of them holds until the next is asked for. */
export async function* scanLines(
  source: Source,
  parser: LineParser,
  pieces: AsyncIterable<Uint8Array>,
  firstLine: number,
): AsyncIterable<LineScanner> {
  const pool = idle.get(parser.syntax) ?? [];
  idle.set(parser.syntax, pool);
  const scanner = pool.pop() ?? new LineScanner();
  try {
    yield* scanner.scan(source, parser, pieces, firstLine);
  } finally {
    pool.push(scanner);
  }
}

/** Finds each line's template and values. Values are numbered through all the lines of a group. */
export class LineScanner {
  /** The number of the group's first line. */
  firstLine = 1;
  /** How many the group has. */
  lines = 0;
  /** For each line, the code of its skeleton; -1 if it has no template, and was parsed in full. */
  readonly skeletons = new Int32Array(MAX_ROWS);
  /** The generation that those codes are of. */
  skeletonGeneration = 0;
  /** Changes whenever the codes of texts do. */
  generation = 0;
  readonly #kernel = kernel.instantiate(LAYOUT);
  readonly #memory = this.#kernel.memory;
  readonly #spansAt = this.#kernel.arrays.spans.byteOffset;
  /** By the code of the skeleton; null where there can be none. */
  #known: (Template | null | undefined)[] = [];
  /** The same as it was for this group's codes, since reading its texts may start a new generation. */
  #ofGroup = this.#known;
  /** By line, the rows of those that were parsed in full. */
  readonly #parsed = new Map<number, Template>();
  #filled = 0;

  constructor() {
    const { slots, entries, pool } = this.#kernel.arrays;
    this.#kernel.call.bindDictionary(slots.byteOffset, slots.length, entries.byteOffset, pool.byteOffset);
  }

  async *scan(
    source: Source,
    parser: LineParser,
    pieces: AsyncIterable<Uint8Array>,
    firstLine: number,
  ): AsyncIterable<this> {
    const { text } = this.#kernel.arrays;
    [this.firstLine, this.#filled] = [firstLine, 0];
    let due = BLOCK_BYTES;
    for await (const piece of pieces) {
      for (let at = 0; at < piece.length; at += BLOCK_BYTES) {
        const block = piece.subarray(at, at + BLOCK_BYTES);
        text.set(block, this.#filled);
        this.#filled += block.length;
        if (this.#filled < due) continue;
        yield* this.#drain(source, parser);
        due = this.#filled + BLOCK_BYTES;
      }
    }
    text[this.#filled++] = LF;
    yield* this.#drain(source, parser);
  }

  *#drain(source: Source, parser: LineParser): Iterable<this> {
    const { call, arrays } = this.#kernel;
    const { text, lines, spans, skeletons, skeletonSpans } = arrays;
    const end = text.byteOffset + this.#filled;
    const outputs = [lines.byteOffset, spans.byteOffset, skeletons.byteOffset, skeletonSpans.byteOffset] as const;
    text[this.#filled] = LF;
    let at: number = text.byteOffset;
    for (;;) {
      const syntax = SYNTAXES.indexOf(parser.syntax);
      const count = call.scan(
        syntax,
        at,
        end,
        MAX_ROWS,
        Math.min(end, at + BLOCK_BYTES),
        LONGEST_TEMPLATED,
        ...outputs,
      );
      if (count === 0) break;
      at = call.resumeAt.value;
      this.#findTemplates(source, parser, count);
      yield this;
      this.firstLine += count;
    }
    this.#memory.copyWithin(text.byteOffset, at, end);
    this.#filled = end - at;
    checkLength(source, this.firstLine, this.#filled);
  }

  #findTemplates(source: Source, parser: LineParser, count: number): void {
    const { skeletonSpans } = this.#kernel.arrays;
    const codes = this.#codes(skeletonSpans, count);
    this.skeletonGeneration = this.generation;
    this.lines = count;
    this.#parsed.clear();
    for (let i = 0; i < count; i++) {
      let template = this.#known[codes[i]];
      if (template === undefined) {
        const [start, end] = [skeletonSpans[2 * i] + 1, skeletonSpans[2 * i + 1] - 1];
        template = (end >= start && templateOf(parser, this.#memory.subarray(start, end), this.firstLine + i)) || null;
        while (this.#known.length < codes[i]) this.#known.push(undefined);
        this.#known[codes[i]] = template;
      }
      this.skeletons[i] = template === null ? -1 : codes[i];
      if (template === null)
        this.#parsed.set(i, rowsOf(parser, { text: this.lineText(source, i), line: this.firstLine + i }));
    }
    this.#ofGroup = this.#known;
  }

  templateAt(line: number): Template {
    return this.#ofGroup[this.skeletons[line]] ?? (this.#parsed.get(line) as Template);
  }

  lineText({ decode }: Source, line: number): string {
    const { lines } = this.#kernel.arrays;
    return decode(this.#memory, lines[3 * line], lines[3 * line + 1]).trim();
  }

  lineBytes(line: number): number {
    const { lines } = this.#kernel.arrays;
    return lines[3 * line + 1] - lines[3 * line];
  }

  firstValue(line: number): number {
    return (this.#kernel.arrays.lines[3 * line + 2] - this.#spansAt) >> 3;
  }

  valueText(value: number): string {
    const { spans } = this.#kernel.arrays;
    return this.#memory.toString("latin1", spans[2 * value], spans[2 * value + 1] - 1);
  }

  // These three read some values, as the tokenizer reads a column. In place of a value, -1 is an empty cell.

  /** With `skipped`, each is the value so many after the given one. */
  numbers(values: Int32Array, mark?: Mark, skipped = 0): Float64Array {
    const { call, arrays } = this.#kernel;
    call.bind(this.#pick(values, skipped).byteOffset, 1, 0);
    call.numbers(values.length, 0, ...bytesOf(mark), arrays.numbers.byteOffset);
    return arrays.numbers.slice(0, values.length);
  }

  instants(values: Int32Array, isUtc: boolean): { times: Float64Array; open: number } {
    const { call, arrays } = this.#kernel;
    call.bind(this.#pick(values).byteOffset, 1, 0);
    const open = call.instants(values.length, 0, isUtc, arrays.numbers.byteOffset);
    return { times: arrays.numbers.slice(0, values.length), open };
  }

  codes(values: Int32Array): Int32Array {
    return this.#codes(this.#pick(values), values.length).slice(0, values.length);
  }

  #pick(values: Int32Array, skipped = 0): Int32Array {
    const { call, arrays } = this.#kernel;
    arrays.codes.set(values);
    call.pick(arrays.codes.byteOffset, values.length, this.#spansAt + 8 * skipped, arrays.picked.byteOffset);
    return arrays.picked;
  }

  #codes(spans: Int32Array, count: number): Int32Array {
    const { call, arrays } = this.#kernel;
    const poolNeeded = call.poolEnd.value - arrays.pool.byteOffset + SCAN_BYTES + 9 * MAX_ROWS;
    if (call.entryCount.value + count > MAX_ENTRIES || poolNeeded > POOL_BYTES) {
      call.clearDictionary();
      this.#known = [];
      this.generation++;
    }
    call.bind(spans.byteOffset, 1, 0);
    call.codes(count, 0, arrays.codes.byteOffset);
    return arrays.codes;
  }
}
