import { parseSettings } from "../shared/job/settings/index.ts";
import type { Flags, Invocation } from "./command.ts";
import { runLocally } from "./local/runner.ts";
import { withStandardInput } from "./stdin.ts";
import { ProgressLine } from "./terminal/progress.ts";
import { printable } from "./terminal/text.ts";

/** Runs a task for a command: progress and warnings on standard error, the result on standard output. */
export async function performTask<Result extends { readonly warnings: readonly string[] }>(
  task: string,
  { operands, flags, settings }: Invocation,
  describe: (result: Result, flags: Flags) => string,
): Promise<void> {
  parseSettings(settings);
  const progress = new ProgressLine(process.stderr);
  const options = { ...settings, store: flags.store, job: flags.job, onProgress: progress.show };
  const result = await withStandardInput(operands, (inputs) => runLocally<Result>(task, inputs, options)).finally(
    progress.clear,
  );
  for (const warning of result.warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  process.stdout.write(`${flags.json ? JSON.stringify(result) : describe(result, flags)}\n`);
}
