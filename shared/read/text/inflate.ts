import type { Gunzip, InflateRaw } from "node:zlib";
import { errorCode, errorMessage, InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";

export const INFLATE_OPTIONS = { chunkSize: 1 << 19 };

/** Streams a file's compressed bytes through zlib, and refuses a bomb. */
export async function* inflate(
  pieces: AsyncIterable<Uint8Array>,
  inflater: Gunzip | InflateRaw,
  name: string,
): AsyncIterable<Uint8Array> {
  const feed = async (): Promise<void> => {
    for await (const piece of pieces) {
      // A piece is only lent, so the next is not asked for until zlib has finished with this one.
      await new Promise((resolve) => {
        inflater.once("close", resolve).write(piece, () => resolve(inflater.off("close", resolve)));
      });
      if (inflater.destroyed) return;
    }
    inflater.end();
  };
  feed().catch((error: Error) => inflater.destroy(error));
  let bytes = 0;
  try {
    for await (const piece of inflater as AsyncIterable<Buffer>) {
      bytes += piece.length;
      if (bytes > Math.max(LIMITS.freelyInflatedBytes, LIMITS.inflation * inflater.bytesWritten)) {
        throw new InputError(
          `${name} unpacks to over ${inMebibytes(LIMITS.freelyInflatedBytes)} at more than the limit of ${LIMITS.inflation} times its size. If it is real data, unpack it, or save it as CSV.`,
        );
      }
      yield piece;
    }
  } catch (cause) {
    if (!errorCode(cause)?.startsWith("Z_")) throw cause;
    throw new InputError(`${name} is not a whole compressed file (${errorMessage(cause)}). Copy or export it again.`, {
      cause,
    });
  }
}
