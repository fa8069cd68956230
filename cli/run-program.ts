import { CommanderError } from "commander";
import { errorCode, InputError, SeriesFlockError } from "../shared/core/errors.ts";
import { printable } from "../shared/report/terminal/text.ts";
import { createProgram } from "./program.ts";
import { outputFailure } from "./terminal/print.ts";

function report(error: SeriesFlockError): void {
  process.stderr.write(`error: ${error.message.split("\n").map(printable).join("\n")}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}

/** Turns failures into messages and exit codes. Returns whether a command did its work. */
export async function runProgram(): Promise<boolean> {
  process.stdout.on("error", (error) => {
    // A reader such as `head` that has seen enough is no failure.
    if (errorCode(error) === "EPIPE") process.exit(0);
    report(outputFailure(error));
    process.exit();
  });
  try {
    await createProgram(process.argv[2]).parseAsync();
    return true;
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (error instanceof SeriesFlockError) report(error);
    else throw error;
    return false;
  }
}
