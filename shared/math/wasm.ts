type View = Uint8Array | Int32Array | Float32Array | Float64Array;

interface ViewType<V extends View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): V;
}

type Layout = Record<string, readonly [ViewType<View>, number]>;
type Views<L extends Layout> = { readonly [Name in keyof L]: InstanceType<L[Name][0]> };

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

  constructor(base64: string) {
    this.#base64 = base64;
  }

  instantiate<const L extends Layout>(layout: L): { readonly call: Functions; readonly arrays: Views<L> } {
    this.#module ??= new WebAssembly.Module(Buffer.from(this.#base64, "base64"));
    // The first page is left to the kernel's own constants.
    let end = PAGE;
    const placed = Object.entries(layout).map(([name, [Type, length]]) => {
      const offset = end;
      end += (Math.ceil((length * Type.BYTES_PER_ELEMENT) / LINE) + 1) * LINE;
      return { name, Type, length, offset };
    });
    const pages = Math.ceil(end / PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const views = placed.map(({ name, Type, length, offset }) => [name, new Type(memory.buffer, offset, length)]);
    return {
      call: new WebAssembly.Instance(this.#module, { env: { memory } }).exports as Functions,
      arrays: Object.fromEntries(views) as Views<L>,
    };
  }
}
