import { describeCost } from "../shared/cloud/usage.ts";
import { parseSettings } from "../shared/job/settings/index.ts";
import type { CloudExtras } from "./cloud/runner.ts";
import type { Flags, Invocation } from "./command.ts";
import { tuneEngine } from "./engine.ts";
import { runLocally } from "./local/runner.ts";
import { withStandardInput } from "./stdin.ts";
import { section } from "./terminal/account.ts";
import { ProgressLine } from "./terminal/progress.ts";
import { printable } from "./terminal/text.ts";

/** Runs a task for a command: progress and warnings on standard error, the result on standard output. */
export async function performTask<Result extends { readonly warnings: readonly string[] }>(
  task: string,
  { operands, flags, settings }: Invocation,
  describe: (result: Result, flags: Flags) => string,
): Promise<void> {
  parseSettings(settings);
  tuneEngine();
  const progress = new ProgressLine(process.stderr);
  const perform = async (inputs: readonly string[]): Promise<Result & CloudExtras> =>
    flags.stack === undefined
      ? runLocally<Result>(task, inputs, { ...settings, store: flags.store, job: flags.job, onProgress: progress.show })
      : (await import("./cloud/runner.ts")).runOnStack<Result>(task, inputs, settings, flags, progress.show);
  const result = await withStandardInput(operands, perform).finally(progress.clear);
  for (const warning of result.warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  const lines = flags.json ? [JSON.stringify(result)] : [describe(result, flags), ...describeExtras(result)];
  process.stdout.write(`${lines.join("\n")}\n`);
}

function describeExtras({ localReport, cost }: CloudExtras): string[] {
  return [
    ...section("Fetched", localReport ? [localReport] : []),
    ...section("Cost", cost ? [describeCost(cost)] : []),
  ];
}
