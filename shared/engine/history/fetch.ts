import type { Piece } from "../../read/splits.ts";
import { collect } from "../../read/text/source.ts";
import type { Inputs } from "../../stores/stores.ts";

const MIB = 2 ** 20;
/** A file up to this size is held in memory while it is parsed. */
const HELD_BYTES = 64 * MIB;

/**
 * The inputs for parsing one piece. A reader goes over a file's start several times, which is all of a small file, so
 * such a file is fetched only once. `hasFailed` tells that a file could not be fetched, which says nothing against it.
 */
export function inputsFor({ file, part }: Piece, inputs: Inputs): Inputs & { hasFailed(): boolean } {
  let hasFailed = false;
  const fail = (error: unknown): never => {
    hasFailed = true;
    throw error;
  };
  let held: Promise<Uint8Array> | undefined;
  return {
    hasFailed: () => hasFailed,
    list: (...args) => inputs.list(...args).catch(fail),
    async *stream(wanted, range = { start: 0, end: wanted.size }) {
      try {
        if (wanted.key !== file.key || part || file.size > HELD_BYTES) return yield* inputs.stream(wanted, range);
        held ??= collect(inputs.stream(file));
        const bytes = (await held).subarray(range.start, range.end);
        for (let at = 0; at < bytes.length; at += MIB) yield bytes.subarray(at, at + MIB);
      } catch (error) {
        fail(error);
      }
    },
  };
}
