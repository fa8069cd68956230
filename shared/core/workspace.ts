type Numbers = Uint8Array | Int32Array | Float32Array | Float64Array;

interface NumbersType<T extends Numbers> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
}

const ALIGNMENT = 64;
/** Enough for a split or shard of an input of some gigabytes. Pages that are never touched cost nothing. */
const CAPACITY = 64 * 2 ** 20;

let reserved = 0;

/** The bytes that this thread's open workspaces have allocated. */
export function workspaceBytes(): number {
  return reserved;
}

/**
 * Memory for the large arrays of one split or shard, which the next one uses again. Fresh memory costs a page fault for
 * every 4 KB, and sets off the garbage collector. What does not fit is allocated as usual.
 */
export class Workspace {
  readonly #capacity: number;
  #buffer: ArrayBuffer | undefined;
  #used = 0;
  #isClosed = false;

  constructor(capacity = CAPACITY) {
    this.#capacity = capacity;
  }

  /** An array with whatever was there before, not zeros. It is valid until `clear`. */
  take<T extends Numbers>(Type: NumbersType<T>, length: number): T {
    const [start, bytes] = [this.#used, length * Type.BYTES_PER_ELEMENT];
    if (this.#isClosed || bytes === 0 || start + bytes > this.#capacity) return new Type(length);
    if (!this.#buffer) reserved += this.#capacity;
    this.#buffer ??= new ArrayBuffer(this.#capacity);
    this.#used += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    return new Type(this.#buffer, start, length);
  }

  /** A place for `clear` to go back to. */
  get mark(): number {
    return this.#used;
  }

  /** Takes back every array that was handed out since the mark. */
  clear(mark = 0): void {
    this.#used = mark;
  }

  /** Gives its memory up for good, for work whose arrays have to be freed one by one. Those handed out stay valid. */
  close(): void {
    if (this.#buffer) reserved -= this.#capacity;
    this.#buffer = undefined;
    this.#isClosed = true;
  }
}

/** Allocates every array afresh. */
export const NO_WORKSPACE = new Workspace(0);
