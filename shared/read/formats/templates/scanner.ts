import { LIMITS } from "../../../core/limits.ts";
import type { TextColumn } from "../../cells/batch.ts";
import { kernel } from "../../text/kernel/lines.wasm.ts";
import { BLOCK_BYTES, cellLayout, inBlocks, KernelCells } from "../../text/kernel-cells.ts";
import type { Part, Source } from "../../text/source.ts";
import { checkLength } from "../lines.ts";
import { type LineParser, parseLine, type Template, templateOf } from "./template.ts";

const LF = 10;
const EMPTY_SPAN = [1, 2];
const SYNTAXES: readonly LineParser["syntax"][] = ["json-numbers", "json", "line-protocol", "exposition"];
const MAX_LINES = 1 << 13;
/** The dictionary's size, which bounds the memory of the templates too. */
export const MAX_SKELETONS = 1 << 17;
const LONGEST_TEMPLATED = 1 << 16;
/** What one scan can take values from. */
const SCAN_BYTES = BLOCK_BYTES + LONGEST_TEMPLATED;

const LAYOUT = {
  text: [Uint8Array, LIMITS.recordBytes + 3 * BLOCK_BYTES],
  lines: [Int32Array, 3 * MAX_LINES],
  // A value and what separates it from the next take two bytes at least.
  spans: [Int32Array, SCAN_BYTES],
  skeletons: [Uint8Array, SCAN_BYTES + MAX_LINES],
  cells: [Int32Array, 2 * MAX_LINES],
  ...cellLayout(MAX_SKELETONS, 24 * SCAN_BYTES),
} as const;

/** A scanner keeps its templates from file to file, since the next small file has much the same skeletons. */
const idle = SYNTAXES.map((): LineScanner[] => []);

/** Gives a scanner once for each group of lines. What it says of them holds until the next is asked for. */
export async function* scanLines(
  source: Source,
  parser: LineParser,
  part: Part,
  pieces = source.stream(part),
): AsyncGenerator<LineScanner> {
  const spare = idle[SYNTAXES.indexOf(parser.syntax)];
  const scanner = Object.assign(spare.pop() ?? new LineScanner(), { source, parser, firstLine: part.firstLine });
  try {
    yield* scanner.scan(pieces);
  } finally {
    spare.push(scanner);
  }
}

/** Finds each line's skeleton and values. A value is known by its line, and its index among that line's. */
export class LineScanner {
  source!: Source;
  parser!: LineParser;
  /** The number of the group's first line. */
  firstLine = 1;
  /** One for each of its lines. A line that cannot have a template has an empty one. */
  skeletons: TextColumn = { codes: new Int32Array(0), dictionary: [] };
  readonly #kernel = kernel.instantiate(LAYOUT);
  readonly cells = new KernelCells(this.#kernel);
  /** By the code of the skeleton. */
  #templates = new Map<number, Template | null>();
  #filled = 0;

  async *scan(pieces: AsyncIterable<Uint8Array>): AsyncIterable<this> {
    const { text } = this.#kernel.arrays;
    this.#filled = 0;
    let due = BLOCK_BYTES;
    for await (const block of inBlocks(pieces)) {
      text.set(block, this.#filled);
      this.#filled += block.length;
      if (this.#filled < due) continue;
      yield* this.#drain();
      checkLength(this.source, this.firstLine, this.#filled);
      due = this.#filled + BLOCK_BYTES;
    }
    text[this.#filled++] = LF;
    yield* this.#drain();
  }

  *#drain(): Iterable<this> {
    const { call, arrays, memory } = this.#kernel;
    const { text, lines, spans, skeletons, cells } = arrays;
    const end = text.byteOffset + this.#filled;
    const outputs = [lines.byteOffset, spans.byteOffset, skeletons.byteOffset, cells.byteOffset] as const;
    const scan = (at: number): number =>
      call.scan(
        SYNTAXES.indexOf(this.parser.syntax),
        at,
        end,
        MAX_LINES,
        at + BLOCK_BYTES,
        LONGEST_TEMPLATED,
        ...outputs,
      );
    text[this.#filled] = LF;
    call.bind(cells.byteOffset, 1, 0);
    for (let count = scan(text.byteOffset); count > 0; count = scan(call.resumeAt.value)) {
      this.cells.reuse();
      const found = this.texts(count);
      if (found.dictionary !== this.skeletons.dictionary) this.#templates = new Map();
      this.skeletons = found;
      yield this;
      this.firstLine += count;
    }
    memory.copyWithin(text.byteOffset, call.resumeAt.value, end);
    this.#filled = end - call.resumeAt.value;
  }

  /** Null, if the line must be parsed in full. */
  templateAt(line: number): Template | null {
    const { codes, dictionary } = this.skeletons;
    if (!this.#templates.has(codes[line]))
      this.#templates.set(codes[line], templateOf(this.parser, dictionary[codes[line]], this.firstLine + line));
    return this.#templates.get(codes[line]) ?? null;
  }

  entriesAt(line: number): Template {
    return this.templateAt(line) ?? parseLine(this.parser, this.lineText(line), this.firstLine + line);
  }

  lineText(line: number): string {
    const { arrays, memory } = this.#kernel;
    return this.source.decode(memory, arrays.lines[3 * line], arrays.lines[3 * line + 1]).trim();
  }

  lineBytes(line: number): number {
    const { lines } = this.#kernel.arrays;
    return lines[3 * line + 1] - lines[3 * line];
  }

  valueText(line: number, index: number): string {
    const { arrays, memory } = this.#kernel;
    const at = 2 * (arrays.lines[3 * line + 2] + index);
    return memory.toString("latin1", arrays.spans[at], arrays.spans[at + 1] - 1);
  }

  /** Makes one value for each row the column of `cells`: that of its line at its kind's index, or none for -1. */
  pick(lines: Int32Array, kinds: Int32Array, indices: readonly number[]): this {
    const { spans, cells, lines: table } = this.#kernel.arrays;
    for (let row = 0; row < lines.length; row++) {
      const index = indices[kinds[row]];
      const at = 2 * (table[3 * lines[row] + 2] + index);
      cells[2 * row] = index < 0 ? EMPTY_SPAN[0] : spans[at];
      cells[2 * row + 1] = index < 0 ? EMPTY_SPAN[1] : spans[at + 1];
    }
    return this;
  }

  /** The texts of the skeletons, or of the values that were picked. */
  texts(count: number): TextColumn {
    return this.cells.texts(count, 0, SCAN_BYTES + MAX_LINES, (start, end) =>
      this.#kernel.memory.toString("utf8", start, end),
    );
  }
}
