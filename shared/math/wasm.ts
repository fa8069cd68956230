import { type NumbersType, POISONS } from "../core/workspace.ts";

type View = Uint8Array | Int32Array | Float32Array | Float64Array;

type Layout = Record<string, readonly [NumbersType<View>, number]>;
type Views<L extends Layout> = { readonly [Name in keyof L]: KernelArray<InstanceType<L[Name][0]>> };

declare const IN_KERNEL: unique symbol;

/** A place in a kernel's memory. The `byteOffset` of an ordinary array is none, and the compiler says so. */
export type Pointer = number & { readonly [IN_KERNEL]: true };

export type KernelArray<V> = { readonly byteOffset: Pointer; subarray(from: number, to?: number): KernelArray<V> } & V;

/** A layout with an array for each exported global that points to one. */
type LayoutFor<Functions> = Layout & {
  [Name in keyof Functions as Functions[Name] extends { value: Pointer } ? Name : never]: unknown;
};

export interface Instance<Functions, L extends Layout> {
  readonly call: Functions;
  /** All zeros at first, unless it was made with `isDirty`. */
  readonly arrays: Views<L>;
  /** All of its memory, in which an array lies at its `byteOffset`. */
  readonly memory: Buffer;
  /** Optional: hands it on to the next user, with its globals as they are. Under test, its arrays are empty afterwards. */
  release(): void;
}

interface Running {
  readonly call: WebAssembly.Exports;
  readonly memory: WebAssembly.Memory;
}

const PAGE = 65_536;
/** Arrays start on a cache line, and are followed by one that SIMD loads may run into. */
const LINE = 64;

/**
 * A compiled `*.as.ts` file. Kernels allocate nothing: the caller lays out named arrays in a memory of fixed size.
 * A kernel finds an array in its exported global of the same name, or is passed the array's `byteOffset`.
 */
export class Kernel<Functions> {
  readonly #base64: string;
  #module: WebAssembly.Module | undefined;

  /** Instances that were released, each with its memory. Using them again saves 8% of the time in `bench/job`. */
  readonly #spares: Running[] = [];

  constructor(base64: string) {
    this.#base64 = base64;
  }

  instantiate<const L extends LayoutFor<Functions>>(layout: L, { isDirty = false } = {}): Instance<Functions, L> {
    // The first page is left to the kernel's own constants.
    let end = PAGE;
    const offsets: number[] = [];
    for (const name in layout) {
      offsets.push(end);
      end += (Math.ceil((layout[name][1] * layout[name][0].BYTES_PER_ELEMENT) / LINE) + 1) * LINE;
    }
    const running = this.#withRoomFor(end, isDirty);
    const { buffer } = running.memory;
    let isReleased = false;
    const views: Record<string, View> = {};
    for (const name in layout) {
      views[name] = new layout[name][0](buffer, Number(offsets.shift()), layout[name][1]);
      const global = running.call[name];
      if (global instanceof WebAssembly.Global) global.value = views[name].byteOffset;
    }
    return {
      call: running.call as Functions,
      arrays: views as Views<L>,
      memory: Buffer.from(buffer),
      release: (): void => {
        // A second release must not take the memory from its next user.
        if (isReleased) return;
        isReleased = true;
        // Growing, even by nothing, detaches every view.
        if (POISONS) running.memory.grow(0);
        this.#spares.push(running);
      },
    };
  }

  #withRoomFor(bytes: number, isDirty: boolean): Running {
    const [spare, pages] = [this.#spares.pop(), Math.ceil(bytes / PAGE)];
    if (!spare) {
      this.#module ??= new WebAssembly.Module(Buffer.from(this.#base64, "base64"));
      const memory = new WebAssembly.Memory({ initial: pages });
      return { call: new WebAssembly.Instance(this.#module, { env: { memory } }).exports, memory };
    }
    const { memory } = spare;
    if (!isDirty) new Uint8Array(memory.buffer).fill(0, PAGE, bytes);
    if (memory.buffer.byteLength < bytes) memory.grow(pages - memory.buffer.byteLength / PAGE);
    return spare;
  }
}
