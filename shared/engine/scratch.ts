import { cumsum, sum } from "d3-array";
import { StoreError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { indices } from "../math/statistics.ts";
import { numbered, scratchPrefix } from "../stores/keys.ts";
import { damaged, packParts, unpack } from "../stores/pack.ts";
import { mapReads, READS_AT_ONCE } from "../stores/reads.ts";
import type { ByteRange, ObjectStore } from "../stores/stores.ts";

/** A typed place in a run's scratch space: how one stage hands data to a later one. */
export class Slot<T> {
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  /** A slot of the same type for one round, split or shard. */
  at(index: number): Slot<T> {
    return new Slot(`${this.#name}-${numbered(index)}`);
  }

  key(run: RunRef): string {
    return scratchPrefix(run) + this.#name;
  }

  put(objects: ObjectStore, run: RunRef, value: T): Promise<void> {
    return objects.put(this.key(run), packParts(value, "outline"));
  }

  /** Stores several values as one object, and returns the range at which `get` finds each. */
  async putMany(objects: ObjectStore, run: RunRef, values: readonly T[]): Promise<ByteRange[]> {
    const packed = values.map((value) => packParts(value, "outline"));
    await objects.put(this.key(run), packed.flat());
    const ends = cumsum(packed, (parts: Uint8Array[]) => sum(parts, ({ length }) => length));
    return Array.from(ends, (end, i) => ({ start: ends[i - 1] ?? 0, end }));
  }

  async get(objects: ObjectStore, run: RunRef, range?: ByteRange): Promise<T> {
    return unpack<T>(await this.#read(objects, run, range), objects.address(this.key(run)), "outline");
  }

  /** Values that `putMany` stored next to one another, in one read. */
  async getMany(objects: ObjectStore, run: RunRef, ranges: readonly ByteRange[]): Promise<T[]> {
    if (ranges.length === 0) return [];
    const from = ranges[0].start;
    const bytes = await this.#read(objects, run, { start: from, end: ranges[ranges.length - 1].end });
    return ranges.map(({ start, end }) =>
      unpack<T>(bytes.subarray(start - from, end - from), objects.address(this.key(run)), "outline"),
    );
  }

  /** Part of a stored Float64Array, by its bytes in the object. */
  async getNumbers(objects: ObjectStore, run: RunRef, range: ByteRange): Promise<Float64Array> {
    const bytes = await this.#read(objects, run, range);
    if (bytes.length !== range.end - range.start) throw damaged(objects.address(this.key(run)), "it is cut short");
    // The copy is aligned, as a Float64Array must be.
    return new Float64Array(new Uint8Array(bytes).buffer);
  }

  async #read(objects: ObjectStore, run: RunRef, range?: ByteRange): Promise<Uint8Array> {
    const bytes = await objects.get(this.key(run), range);
    if (bytes) return bytes;
    throw new StoreError(
      `${objects.address(this.key(run))} is missing, so the run would be incomplete. Run the job again.`,
    );
  }

  /** What each of `count` splits or shards put, in order. It fails if one did not. */
  all(objects: ObjectStore, run: RunRef, count: number): Promise<T[]> {
    return mapReads(indices(count), (index) => this.at(index).get(objects, run));
  }

  /**
   * Like `all`, merging as it reads so that memory does not grow with the count. Before more is read, `detach` copies the
   * arrays that the total shares with what has been read, so that this can be freed.
   */
  async reduce(
    objects: ObjectStore,
    run: RunRef,
    count: number,
    merge: (total: T, next: T) => T,
    detach?: (total: T) => T,
  ): Promise<T> {
    let total: T = await this.at(0).get(objects, run);
    for (let first = 1; first < count; first += READS_AT_ONCE) {
      if (detach && first > 1) total = detach(total);
      const some = indices(Math.min(READS_AT_ONCE, count - first)).map((i) => this.at(first + i).get(objects, run));
      for (const next of await Promise.all(some)) total = merge(total, next);
    }
    return total;
  }
}
