import { fstatSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { errorMessage, SeriesFlockError } from "../../shared/core/errors.ts";
import { printable } from "../../shared/report/terminal/text.ts";
import type { Flags } from "../command.ts";

export const outputFailure = (cause: unknown): SeriesFlockError =>
  new SeriesFlockError(`The output is incomplete (${errorMessage(cause)}). Free some space, or send it elsewhere.`, {
    cause,
  });

/** Writes all of a command's result to standard output, or fails. */
export async function print(text: string): Promise<void> {
  try {
    // To a file, `process.stdout` writes once, and drops in silence whatever did not fit.
    if (fstatSync(1).isFile()) writeFileSync(1, text);
    else await promisify<string, void>(process.stdout.write).call(process.stdout, text);
  } catch (cause) {
    throw outputFailure(cause);
  }
}

/** Prints a result as `--json` asks, or else its text, after any warnings that it has. */
export function printResult(flags: Flags, result: object, text: string): Promise<void> {
  (result as { warnings?: readonly string[] }).warnings?.forEach(warn);
  return print(`${flags.json ? JSON.stringify(result) : text}\n`);
}

export function warn(warning: string): void {
  process.stderr.write(`warning: ${printable(warning)}\n`);
}
