import { describeCost } from "../shared/cloud/usage.ts";
import { InputError } from "../shared/core/errors.ts";
import { counted } from "../shared/core/wording.ts";
import { isoTime } from "../shared/core/zone.ts";
import { hasFindings, type TaskResult } from "../shared/engine/run-summary.ts";
import type { Task } from "../shared/engine/task.ts";
import { section } from "../shared/report/terminal/run-summary.ts";
import { parseSettings } from "../shared/tasks/registry.ts";
import type { CloudExtras } from "./cloud/runner.ts";
import type { Invocation } from "./command.ts";
import { runLocally } from "./local/runner.ts";
import { withStandardInput } from "./stdin.ts";
import { printResult } from "./terminal/print.ts";
import { clearProgress, withProgress } from "./terminal/progress.ts";

/** Runs a task for a command: progress and warnings on standard error, the result on standard output. */
export async function performTask(
  { name: task, describe, describeQuietly, failsOn }: Task,
  { operands, flags, settings }: Invocation,
): Promise<void> {
  const { failOn } = parseSettings(settings);
  // A config file may name that of another command.
  if (flags.failOn !== undefined && failOn !== failsOn?.name)
    throw new InputError(`${task} cannot fail on ${failOn}. Give --fail-on ${failsOn?.name}.`);
  const { store, job, stack } = flags;

  async function textOf(result: TaskResult & CloudExtras): Promise<string> {
    const quiet = !flags.all && hasFindings(result) && (await describeQuietly?.(result));
    if (quiet) return quiet;
    const { waiting, localReport, cost } = result;
    return [
      ...(waiting ? [] : [await describe(result, flags)]),
      ...describeHistory(result),
      ...section("Fetched", localReport ? [localReport] : []),
      ...section("Cost", cost ? [describeCost(cost)] : []),
    ].join("\n");
  }

  async function tell(result: TaskResult): Promise<void> {
    clearProgress();
    await printResult(flags, result, flags.json ? "" : await textOf(result));
    if (failsOn && failsOn.name === failOn && hasFindings(result) && failsOn.holds(result)) process.exitCode = 3;
  }

  await withStandardInput(operands, (inputs) =>
    withProgress(async (onProgress) => {
      if (stack === undefined) await runLocally(task, inputs, { ...settings, store, job, onProgress }, tell);
      else await tell(await (await import("./cloud/runner.ts")).runOnStack(task, inputs, settings, flags, onProgress));
    }),
  );
}

function describeHistory({ history, filesRead, waiting, sameAs }: TaskResult): string[] {
  if (!history) return [];
  const { from, to, files } = history;
  const span = from && to ? `, from ${isoTime(Date.parse(from))} to ${isoTime(Date.parse(to))}` : "";
  const kept = `${counted(filesRead, "new file")} read; the points of ${counted(files, "file")} are kept${span}`;
  const lines = section("History", [kept]);
  const tooLittle = "There is too little data for an answer so far, and the next run tries again.";
  if (waiting) return [...lines, ...section("Waiting", [tooLittle, waiting])];
  return [...lines, ...section("", sameAs ? [`Nothing has changed, so this is the result of run ${sameAs}.`] : [])];
}
