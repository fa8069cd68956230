import type { Instance } from "../../math/wasm.ts";
import type { Mark, TextColumn } from "../cells/batch.ts";
import type { Functions } from "./kernel/lines.wasm.ts";

/** A kernel is given text in pieces of at most this size. */
export const BLOCK_BYTES = 1 << 20;
/** The size of a batch. */
export const MAX_ROWS = 1 << 15;
export const MAX_CELLS = 1 << 20;

const [COMMA, POINT] = Buffer.from(",.");

/** The arrays for results, and for a dictionary of so many texts and bytes. */
export const cellLayout = (texts: number, bytes: number) =>
  ({
    results: [Float64Array, MAX_CELLS + MAX_ROWS],
    slots: [Int32Array, 2 * texts],
    entries: [Int32Array, 3 * texts],
    pool: [Uint8Array, bytes],
  }) as const;

type Numbers = Float64Array | Int32Array;
type NumbersType<T> = { new (length: number): T; new (buffer: ArrayBuffer, offset: number, length: number): T };

/** Either text kernel. */
type CellKernel = Instance<Omit<Functions, "scan">, ReturnType<typeof cellLayout>>;

/** Parses whole columns of the cells that a kernel has found. The results lie in its memory, until the next `reuse`. */
export class KernelCells {
  readonly #kernel: CellKernel;
  #dictionary: string[] = [];
  #resultsEnd = 0;

  constructor(kernel: CellKernel) {
    const { slots, entries, pool } = kernel.arrays;
    kernel.call.bindDictionary(slots.byteOffset, slots.length, entries.byteOffset, pool.byteOffset);
    this.#kernel = kernel;
  }

  reuse(): void {
    this.#resultsEnd = 0;
  }

  forgetTexts(): void {
    this.#kernel.call.clearDictionary();
    this.#dictionary = [];
  }

  numbers(rows: number, column: number, mark?: Mark): Float64Array {
    const [decimal, separator] = mark === "," ? [COMMA, POINT] : [POINT, mark ? COMMA : -1];
    return this.#result(Float64Array, rows, (out) => this.#kernel.call.numbers(rows, column, decimal, separator, out));
  }

  instants(rows: number, column: number, isUtc: boolean): { times: Float64Array; open: number } {
    let open = 0;
    const times = this.#result(Float64Array, rows, (out) => {
      open = this.#kernel.call.instants(rows, column, isUtc, out);
    });
    return { times, open };
  }

  /** The cells have at most `bytes` in all. `textAt` reads those that are new to the dictionary. */
  texts(rows: number, column: number, bytes: number, textAt: (start: number, end: number) => string): TextColumn {
    const { call, arrays } = this.#kernel;
    const { entries, pool } = arrays;
    const poolNeeded = call.poolEnd.value - pool.byteOffset + bytes + 8 * rows;
    if (3 * (this.#dictionary.length + rows) > entries.length || poolNeeded > pool.length) this.forgetTexts();
    const codes = this.#result(Int32Array, rows, (out) => call.codes(rows, column, out));
    for (let code = this.#dictionary.length, count = call.entryCount.value; code < count; code++)
      this.#dictionary.push(textAt(entries[3 * code], entries[3 * code] + entries[3 * code + 1]));
    return { codes, dictionary: this.#dictionary };
  }

  /** An array with anything in it, valid like a result. Fresh ones for every batch would set off full collections. */
  take<T extends Numbers>(Type: NumbersType<T>, length: number): T {
    return this.#resultsEnd + length > MAX_CELLS ? new Type(length) : this.#result(Type, length, () => {});
  }

  /** Results lie one after another. Any beyond `MAX_CELLS` share the rest of the room, and are copied out. */
  #result<T extends Numbers>(Type: NumbersType<T>, rows: number, write: (out: number) => void): T {
    const { buffer, byteOffset } = this.#kernel.arrays.results;
    const out = new Type(buffer as ArrayBuffer, byteOffset + 8 * this.#resultsEnd, rows);
    write(out.byteOffset);
    if (this.#resultsEnd + rows > MAX_CELLS) return out.slice() as T;
    this.#resultsEnd += rows;
    return out;
  }
}

export async function* inBlocks(pieces: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  for await (const piece of pieces)
    for (let at = 0; at < piece.length; at += BLOCK_BYTES) yield piece.subarray(at, at + BLOCK_BYTES);
}
