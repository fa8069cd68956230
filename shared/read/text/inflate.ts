import { pipeline } from "node:stream";
import type { createGunzip } from "node:zlib";
import { errorCode, errorMessage, InputError } from "../../core/errors.ts";
import { inMebibytes, LIMITS } from "../../core/limits.ts";
import type { Pieces } from "../../stores/stores.ts";

/** For a stream, which reads ahead, while a piece is valid only until the next is asked for. */
export async function* copies(pieces: Pieces): Pieces {
  for await (const piece of pieces) yield Buffer.from(piece);
}

/** Streams a file's compressed bytes through zlib, and refuses a bomb. */
export async function* inflate(pieces: Pieces, create: typeof createGunzip, name: string): Pieces {
  const inflater = create({ chunkSize: 1 << 19 });
  // A failure ends the inflater, and so is thrown by the loop.
  pipeline(copies(pieces), inflater, () => {});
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
