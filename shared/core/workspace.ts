export type Numbers = Uint8Array | Int32Array | Float32Array | Float64Array;

export interface NumbersType<T extends Numbers> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
}

const ALIGNMENT = 64;
/** Enough for a split or shard of an input of some gigabytes. Pages that are never touched cost nothing. */
const CAPACITY = 64 * 2 ** 20;
/** A workspace that is outgrown takes this many times what is needed. */
const GROWTH = 4;

/** The tests set this. Arrays then hold NaN or -1 when taken and once taken back, which shows any use out of turn. */
export const POISONS = Boolean(process.env.SERIESFLOCK_POISON);

function poison({ buffer, byteOffset, byteLength }: Numbers): void {
  new Uint8Array(buffer, byteOffset, byteLength).fill(255);
}

/**
 * Memory for the large arrays of one split or shard, which the next one uses again. Fresh memory costs a page fault for
 * every 4 KB, and sets off the garbage collector. Using it again saves 7 to 10% of the time in `bench/job`.
 * What does not fit is allocated as usual.
 *
 * It starts empty and grows with the work. Allocating its whole capacity sets off a full collection, which in a program
 * with a large heap takes longer than a small run.
 */
export class Workspace {
  readonly #capacity: number;
  /** Undefined once it is closed. */
  #buffer: ArrayBuffer | undefined = new ArrayBuffer(0);
  #used = 0;
  /** How far it has ever been used, and how far it may be now. */
  #touched = 0;
  #limit: number;
  /** The arrays that are in use, if they are to be poisoned. */
  readonly #lent: Numbers[] = [];

  constructor(capacity = CAPACITY) {
    this.#capacity = capacity;
    this.#limit = capacity;
  }

  /** Grows now to what the work is expected to need. Growing in steps would leave used buffers behind. */
  reserve(bytes: number): void {
    this.#grow(Math.min(this.#capacity, bytes));
  }

  /** The arrays that were handed out keep the buffer they are in. */
  #grow(bytes: number): void {
    if (this.#buffer && bytes > this.#buffer.byteLength) this.#buffer = new ArrayBuffer(bytes);
  }

  /** An array with whatever was there before, not zeros. It is valid until it is taken back. */
  take<T extends Numbers>(Type: NumbersType<T>, length: number): T {
    const [start, bytes] = [this.#used, length * Type.BYTES_PER_ELEMENT];
    if (!this.#buffer || bytes === 0 || start + bytes > this.#limit) return new Type(length);
    if (start + bytes > this.#buffer.byteLength) this.#grow(Math.min(this.#capacity, GROWTH * (start + bytes)));
    this.#used += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    this.#touched = Math.max(this.#touched, start + bytes);
    const array = new Type(this.#buffer, start, length);
    if (POISONS) {
      poison(array);
      this.#lent.push(array);
    }
    return array;
  }

  /** A copy of the values, taken like any other array. */
  copy<T extends Numbers>(Type: NumbersType<T>, values: ArrayLike<number>): T {
    const copy = this.take(Type, values.length);
    copy.set(values);
    return copy;
  }

  /** A place for `rewind` to go back to. */
  get mark(): number {
    return this.#used;
  }

  /** Takes back every array that was handed out since the mark. */
  rewind(mark: number): void {
    this.#used = mark;
    while (this.#lent.length > 0 && this.#lent[this.#lent.length - 1].byteOffset >= mark)
      poison(this.#lent.pop() as Numbers);
  }

  /** Takes back all arrays. Work that reads from every shard passes `mayGrow: false`, and so adds nothing to the peak. */
  clear({ mayGrow = true } = {}): void {
    this.rewind(0);
    this.#limit = mayGrow ? this.#capacity : this.#touched;
  }

  /** Gives its memory up for good, for work whose arrays have to be freed one by one. Those handed out stay valid. */
  close(): void {
    this.#lent.length = 0;
    this.#buffer = undefined;
  }
}

/** Allocates every array afresh. */
export const NO_WORKSPACE = new Workspace(0);
