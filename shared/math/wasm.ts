type View = Uint8Array | Int32Array | Float32Array | Float64Array;

interface ViewType<V extends View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): V;
}

type Layout = Record<string, readonly [ViewType<View>, number]>;
type Views<L extends Layout> = { readonly [Name in keyof L]: KernelArray<InstanceType<L[Name][0]>> };

declare const IN_KERNEL: unique symbol;

/** A place in a kernel's memory. The `byteOffset` of an ordinary array is none, and the compiler says so. */
export type Pointer = number & { readonly [IN_KERNEL]: true };

export type KernelArray<V> = { readonly byteOffset: Pointer; subarray(from: number, to?: number): KernelArray<V> } & V;

export interface Instance<Functions, L extends Layout> {
  readonly call: Functions;
  /** All zeros at first, unless it was made with `isDirty`. */
  readonly arrays: Views<L>;
  /** All of its memory, in which an array lies at its `byteOffset`. */
  readonly memory: Buffer;
  /** Optional: offers the memory to the next instance. The arrays are empty afterwards, and copying to or from one throws. */
  release(): void;
}

const PAGE = 65_536;
/** Arrays start on a cache line, and are followed by one that SIMD loads may run into. */
const LINE = 64;

/**
 * A compiled `*.as.ts` file. Kernels allocate nothing: the caller lays out named arrays in a memory of fixed size,
 * and passes an array's `byteOffset` where a function wants a pointer.
 */
export class Kernel<Functions> {
  readonly #base64: string;
  #module: WebAssembly.Module | undefined;

  /** The memory of the last instance that was released. Using it again saves 8% of the time in `bench/job`. */
  #spare: WebAssembly.Memory | undefined;

  constructor(base64: string) {
    this.#base64 = base64;
  }

  instantiate<const L extends Layout>(layout: L, { isDirty = false } = {}): Instance<Functions, L> {
    this.#module ??= new WebAssembly.Module(Buffer.from(this.#base64, "base64"));
    // The first page is left to the kernel's own constants.
    let end = PAGE;
    const placed = Object.entries(layout).map(([name, [Type, length]]) => {
      const offset = end;
      end += (Math.ceil((length * Type.BYTES_PER_ELEMENT) / LINE) + 1) * LINE;
      return { name, Type, length, offset };
    });
    const memory = this.#memoryOf(end, isDirty);
    const { buffer } = memory;
    const views = placed.map(({ name, Type, length, offset }) => [name, new Type(buffer, offset, length)]);
    return {
      call: new WebAssembly.Instance(this.#module, { env: { memory } }).exports as Functions,
      arrays: Object.fromEntries(views) as Views<L>,
      memory: Buffer.from(buffer),
      release: (): void => {
        // A second release must not take the memory from its next user.
        if (memory.buffer !== buffer) return;
        // Growing, even by nothing, detaches every view.
        memory.grow(0);
        this.#spare = memory;
      },
    };
  }

  #memoryOf(bytes: number, isDirty: boolean): WebAssembly.Memory {
    const [spare, pages] = [this.#spare, Math.ceil(bytes / PAGE)];
    if (!spare) return new WebAssembly.Memory({ initial: pages });
    this.#spare = undefined;
    if (!isDirty) new Uint8Array(spare.buffer).fill(0, 0, bytes);
    if (spare.buffer.byteLength < bytes) spare.grow(pages - spare.buffer.byteLength / PAGE);
    return spare;
  }
}
