// Kernels that allocate their own arrays. The build gives each of their functions a wrapper in TypeScript, which copies
// the arguments into a heap and the result out of it.

import type { Scratch } from "../scratch.ts";

export type { Scratch };

/** A heap that a very long series has made larger than this is not kept. */
const MOST_KEPT_BYTES = 16 * 2 ** 20;

/** A compiled `*.as.ts` file, and the parameters that it imports. */
export class HeapKernel {
  readonly #base64: string;
  readonly #parameters: Record<string, object>;
  #module: WebAssembly.Module | undefined;
  #heap: Heap | undefined;

  constructor(base64: string, parameters: Record<string, object>) {
    this.#base64 = base64;
    this.#parameters = parameters;
  }

  /** An empty heap, for one call. */
  open(): Heap {
    this.#module ??= new WebAssembly.Module(Buffer.from(this.#base64, "base64"));
    this.#heap ??= new Heap(this.#module, this.#parameters, () => this.reload());
    this.#heap.call("clear");
    return this.#heap;
  }

  /** Gives up its memory. The next call reads the parameters again. */
  reload(): void {
    this.#heap = undefined;
  }
}

export class Heap {
  bytes = new Uint8Array(0);
  integers = new Int32Array(0);
  doubles = new Float64Array(0);
  readonly #memory = new WebAssembly.Memory({ initial: 4 });
  readonly #functions: Record<string, (...values: number[]) => number>;
  readonly #onLarge: () => void;

  constructor(module: WebAssembly.Module, parameters: Record<string, object>, onLarge: () => void) {
    const named = Object.entries(parameters).flatMap(([group, values]) =>
      Object.entries(values).map(([name, value]) => [`${group}.${name}`, value]),
    );
    const imports = { env: { memory: this.#memory }, parameters: Object.fromEntries(named) };
    this.#functions = new WebAssembly.Instance(module, imports).exports as Record<string, () => number>;
    this.#onLarge = onLarge;
  }

  call(name: string, ...values: number[]): number {
    return this.#grown(this.#functions[name](...values));
  }

  allocate(bytes: number): number {
    return this.#grown(this.#functions.allocate(bytes)) >>> 0;
  }

  /** Growing the memory empties its views, so they are made again before the result is used. */
  #grown(result: number): number {
    if (this.bytes.length > 0) return result;
    const { buffer } = this.#memory;
    [this.bytes, this.integers, this.doubles] = [
      new Uint8Array(buffer),
      new Int32Array(buffer),
      new Float64Array(buffer),
    ];
    if (buffer.byteLength > MOST_KEPT_BYTES) this.#onLarge();
    return result;
  }

  put(values: Float64Array | Int32Array): number {
    const address = this.allocate(values.byteLength);
    if (values instanceof Float64Array) this.doubles.set(values, address / 8);
    else this.integers.set(values, address / 4);
    return address;
  }

  /** An array's size in bytes stands just before it. */
  copy(address: number, scratch: Scratch): Float64Array {
    const start = (address >>> 0) / 8;
    const copy = scratch.take(this.integers[2 * start - 1] / 8);
    copy.set(this.doubles.subarray(start, start + copy.length));
    return copy;
  }

  /** An `Array` of objects is four words: its buffer, where its items start, their size in bytes, and their number. */
  putList(addresses: readonly number[]): number {
    const [items, address] = [this.allocate(4 * addresses.length), this.allocate(16)];
    this.integers.set(addresses, items / 4);
    this.integers.set([items, items, 4 * addresses.length, addresses.length], address / 4);
    return address;
  }

  list<T>(address: number, read: (address: number) => T): T[] {
    const at = (address >>> 0) / 4;
    const items: T[] = [];
    for (let i = 0; i < this.integers[at + 3]; i++)
      items.push(read(this.integers[(this.integers[at + 1] >>> 0) / 4 + i]));
    return items;
  }
}
