// The model's kernel, and the copying of arrays into and out of its heap.

import type { Scratch } from "../../scratch.ts";
import * as parameters from "../parameters.ts";
import binary from "./model.wasm.ts";

/** Where an array or an object lies in the heap, or 0 for none. */
export type Address = number;

/** As in `model.as.ts`, which has their parameters. */
type Functions = Record<
  | "clear"
  | "allocate"
  | "newTable"
  | "newCalendar"
  | "effectsOf"
  | "trend"
  | "rhythm"
  | "fit"
  | "surprises"
  | "findStep",
  (...values: (number | boolean)[]) => number
>;

/** A heap that a very long series has made larger than this is not kept. */
const MOST_KEPT_BYTES = 16 * 2 ** 20;

export class ModelKernel {
  static #module: WebAssembly.Module | undefined;
  static #spare: ModelKernel | undefined;

  readonly call: Functions;
  readonly #memory = new WebAssembly.Memory({ initial: 4 });
  #doubles = new Float64Array(0);
  #integers = new Int32Array(0);

  /** Does the work with an empty heap. What it returns must hold no view of that. */
  static use<T>(work: (kernel: ModelKernel) => T): T {
    const kernel = ModelKernel.#spare ?? new ModelKernel();
    ModelKernel.#spare = undefined;
    kernel.call.clear();
    const result = work(kernel);
    if (kernel.#doubles.byteLength <= MOST_KEPT_BYTES) ModelKernel.#spare = kernel;
    return result;
  }

  /** Makes the next use read the parameters again. */
  static reload(): void {
    ModelKernel.#spare = undefined;
  }

  private constructor() {
    ModelKernel.#module ??= new WebAssembly.Module(Buffer.from(binary, "base64"));
    const named = Object.entries(parameters).flatMap(([group, values]) =>
      Object.entries(values).map(([name, value]) => [`${group}.${name}`, value]),
    );
    const imports = { env: { memory: this.#memory }, "parameters.as": Object.fromEntries(named) };
    this.call = new WebAssembly.Instance(ModelKernel.#module, imports).exports as Functions;
  }

  /** Growing the memory empties its views. */
  #refresh(): void {
    if (this.#doubles.length > 0) return;
    this.#doubles = new Float64Array(this.#memory.buffer);
    this.#integers = new Int32Array(this.#memory.buffer);
  }

  putDoubles(values: Float64Array): Address {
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
}
