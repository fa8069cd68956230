import { CommanderError } from "commander";
import { errorCode, InputError, SeriesFlockError } from "../shared/core/errors.ts";
import { printable } from "../shared/report/terminal/text.ts";
import { createProgram } from "./program.ts";

/** Turns failures into messages and exit codes. Returns whether a command did its work. */
export async function runProgram(): Promise<boolean> {
  // A reader such as `head` that has seen enough is no failure.
  process.stdout.on("error", (error) => process.exit(errorCode(error) === "EPIPE" ? 0 : 1));
  try {
    await createProgram(process.argv[2]).parseAsync();
    return true;
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (error instanceof SeriesFlockError) {
      process.stderr.write(`error: ${error.message.split("\n").map(printable).join("\n")}\n`);
      process.exitCode = error instanceof InputError ? 2 : 1;
    } else throw error;
    return false;
  }
}
