import { describeCost } from "../shared/cloud/usage.ts";
import type { TaskResult } from "../shared/engine/run-summary.ts";
import type { Task } from "../shared/engine/task.ts";
import { section } from "../shared/report/terminal/run-summary.ts";
import { printable } from "../shared/report/terminal/text.ts";
import { parseSettings } from "../shared/tasks/registry.ts";
import type { CloudExtras } from "./cloud/runner.ts";
import type { Invocation } from "./command.ts";
import { runLocally } from "./local/runner.ts";
import { withStandardInput } from "./stdin.ts";
import { ProgressLine } from "./terminal/progress.ts";
import { tuneV8 } from "./v8-flags.ts";

/** Runs a task for a command: progress and warnings on standard error, the result on standard output. */
export async function performTask(
  { name: task, describe }: Pick<Task, "name" | "describe">,
  { operands, flags, settings }: Invocation,
): Promise<void> {
  parseSettings(settings);
  tuneV8();
  const progress = new ProgressLine(process.stderr);
  const perform = async (inputs: readonly string[]): Promise<TaskResult & CloudExtras> =>
    flags.stack === undefined
      ? runLocally<TaskResult>(task, inputs, {
          ...settings,
          store: flags.store,
          job: flags.job,
          onProgress: progress.show,
        })
      : (await import("./cloud/runner.ts")).runOnStack<TaskResult>(task, inputs, settings, flags, progress.show);
  const result = await withStandardInput(operands, perform).finally(progress.clear);
  for (const warning of result.warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  const lines = flags.json ? [JSON.stringify(result)] : [await describe(result, flags), ...describeExtras(result)];
  process.stdout.write(`${lines.join("\n")}\n`);
}

function describeExtras({ localReport, cost }: CloudExtras): string[] {
  return [
    ...section("Fetched", localReport ? [localReport] : []),
    ...section("Cost", cost ? [describeCost(cost)] : []),
  ];
}
