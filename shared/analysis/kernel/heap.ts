// Kernels that allocate their own arrays. Inputs are copied into a heap, and results out of it.

import type { Scratch } from "../scratch.ts";

/** Where an array or an object lies in the heap, or 0 for none. */
export type Address = number;

type Functions<Name extends string> = Record<Name | "clear" | "allocate", (...values: (number | boolean)[]) => number>;

/** A heap that a very long series has made larger than this is not kept. */
const MOST_KEPT_BYTES = 16 * 2 ** 20;

/** A compiled `*.as.ts` file that exports the functions `Name`, and imports its folder's parameters. */
export class HeapKernel<Name extends string> {
  readonly #base64: string;
  readonly #parameters: Record<string, object>;
  #module: WebAssembly.Module | undefined;
  #spare: Heap<Name> | undefined;

  constructor(base64: string, parameters: Record<string, object>) {
    this.#base64 = base64;
    this.#parameters = parameters;
  }

  /** Does the work with an empty heap. What it returns must hold no view of that. */
  use<T>(work: (heap: Heap<Name>) => T): T {
    this.#module ??= new WebAssembly.Module(Buffer.from(this.#base64, "base64"));
    const heap = this.#spare ?? new Heap(this.#module, this.#parameters);
    this.#spare = undefined;
    heap.call.clear();
    const result = work(heap);
    if (heap.bytes <= MOST_KEPT_BYTES) this.#spare = heap;
    return result;
  }

  /** Makes the next use read the parameters again. */
  reload(): void {
    this.#spare = undefined;
  }
}

export class Heap<Name extends string = never> {
  readonly call: Functions<Name>;
  readonly #memory = new WebAssembly.Memory({ initial: 4 });
  #doubles = new Float64Array(0);
  #integers = new Int32Array(0);

  constructor(module: WebAssembly.Module, parameters: Record<string, object>) {
    const named = Object.entries(parameters).flatMap(([group, values]) =>
      Object.entries(values).map(([name, value]) => [`${group}.${name}`, value]),
    );
    const imports = { env: { memory: this.#memory }, "parameters.as": Object.fromEntries(named) };
    this.call = new WebAssembly.Instance(module, imports).exports as Functions<Name>;
  }

  get bytes(): number {
    this.#refresh();
    return this.#doubles.byteLength;
  }

  /** Growing the memory empties its views. */
  #refresh(): void {
    if (this.#doubles.length > 0) return;
    this.#doubles = new Float64Array(this.#memory.buffer);
    this.#integers = new Int32Array(this.#memory.buffer);
  }

  putDoubles(values: Float64Array | undefined): Address {
    if (!values) return 0;
    const address = this.call.allocate(values.byteLength) >>> 0;
    this.#refresh();
    this.#doubles.set(values, address / 8);
    return address;
  }

  putIntegers(values: ArrayLike<number>): Address {
    const address = this.call.allocate(4 * values.length) >>> 0;
    this.#refresh();
    this.#integers.set(values, address / 4);
    return address;
  }

  /** An array's size in bytes stands just before it. */
  view(address: Address): Float64Array {
    this.#refresh();
    const start = (address >>> 0) / 8;
    return this.#doubles.subarray(start, start + this.#integers[2 * start - 1] / 8);
  }

  copy(address: Address, scratch: Scratch): Float64Array {
    const view = this.view(address);
    const copy = scratch.take(view.length);
    copy.set(view);
    return copy;
  }

  /** A table of numbers, as an object for each row. */
  rows<Field extends string>(address: Address, fields: readonly Field[]): Record<Field, number>[] {
    const rows: Record<string, number>[] = [];
    const numbers = address ? this.view(address) : [];
    for (let at = 0; at < numbers.length; ) {
      const row: Record<string, number> = {};
      for (const field of fields) row[field] = numbers[at++];
      rows.push(row);
    }
    return rows;
  }
}
