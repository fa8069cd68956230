import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../shared/core/errors.ts";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";

/** Puts a file in the place of `-`, since input is read more than once and by several threads. */
export function withStandardInput<T>(
  operands: readonly string[],
  use: (inputs: readonly string[]) => Promise<T>,
): Promise<T> {
  if (!operands.includes("-")) return use(operands);
  if (process.stdin.isTTY)
    throw new InputError("- reads standard input, which is a terminal. Pipe the data in, or name a file.");
  return withTemporaryFolder(async (folder) => {
    const path = join(folder, "stdin");
    await pipeline(process.stdin, createWriteStream(path));
    return use(operands.map((operand) => (operand === "-" ? path : operand)));
  });
}
