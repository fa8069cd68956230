type View = Uint8Array | Int32Array | Float32Array | Float64Array;

interface ViewType<V extends View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): V;
}

type Layout = Record<string, readonly [ViewType<View>, number]>;
type Views<L extends Layout> = { readonly [Name in keyof L]: InstanceType<L[Name][0]> };

export interface Instance<Functions, L extends Layout> {
  readonly call: Functions;
  /** All zeros at first, unless it was made with `isDirty`. */
  readonly arrays: Views<L>;
  /** All of its memory, in which an array lies at its `byteOffset`. */
  readonly memory: Buffer;
  /** Optional: offers the memory to the next instance. The arrays must not be used afterwards. */
  release(): void;
}

const PAGE = 65_536;
/** Arrays start on a cache line, and are followed by one that SIMD loads may run into. */
const LINE = 64;

// The first memory to grow makes V8 drop all optimised code that uses typed arrays. That costs least before there is any.
new WebAssembly.Memory({ initial: 0 }).grow(1);

/**
 * A compiled `*.as.ts` file. Kernels allocate nothing: the caller lays out named arrays in a memory of fixed size,
 * and passes an array's `byteOffset` where a function wants a pointer.
 */
export class Kernel<Functions> {
  readonly #base64: string;
  #module: WebAssembly.Module | undefined;

  /** The memory of the last instance that was released. Clearing it is far cheaper than touching fresh pages. */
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
    const views = placed.map(({ name, Type, length, offset }) => [name, new Type(memory.buffer, offset, length)]);
    return {
      call: new WebAssembly.Instance(this.#module, { env: { memory } }).exports as Functions,
      arrays: Object.fromEntries(views) as Views<L>,
      memory: Buffer.from(memory.buffer),
      release: (): void => {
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
