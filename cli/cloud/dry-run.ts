import { DEFAULT_WORKER_CONFIG, keepsHistory, type WorkerConfig } from "../../shared/cloud/deployment.ts";
import { ASSUMED_ROUNDS, estimate } from "../../shared/cloud/estimate.ts";
import { checkRunFits } from "../../shared/cloud/limits.ts";
import { isSmall } from "../../shared/cloud/ranges.ts";
import { type Cost, costOf, describeCost } from "../../shared/cloud/usage.ts";
import { errorMessage, InputError } from "../../shared/core/errors.ts";
import { checkJobName, newRunId } from "../../shared/core/names.ts";
import { counted, grouped } from "../../shared/core/wording.ts";
import { MANIFEST } from "../../shared/engine/input/plan.ts";
import type { InputSize, Task } from "../../shared/engine/task.ts";
import { section } from "../../shared/report/terminal/run-summary.ts";
import { printable } from "../../shared/report/terminal/text.ts";
import type { Inputs } from "../../shared/stores/stores.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { checkRequest } from "../../shared/tasks/registry.ts";
import type { Invocation } from "../command.ts";
import { localStores } from "../local/stores.ts";
import { withStandardInput } from "../stdin.ts";
import { print } from "../terminal/print.ts";

interface Forecast extends InputSize {
  readonly rounds: number;
  readonly seconds: number;
  readonly cost: Cost;
  readonly warnings: readonly string[];
}

/** Prints how a task would divide its work, and what that would take on AWS. It stores nothing. */
export async function dryRun(task: Task, invocation: Invocation): Promise<void> {
  const { flags, operands } = invocation;
  const forecast = await withStandardInput(operands, async (paths) => {
    const asked = { ...invocation, operands: paths };
    if (flags.stack === undefined) return forecastOf(task, asked, DEFAULT_WORKER_CONFIG);
    const [{ withStack }, { isS3 }] = await Promise.all([import("./stack.ts"), import("./upload.ts")]);
    if (paths.some(isS3) && !paths.every(isS3))
      throw new InputError("--dry-run takes local files or S3 addresses, not both.");
    return withStack(flags, ({ output, stores }) =>
      forecastOf(task, asked, output, paths.some(isS3) ? stores.inputs : undefined),
    );
  });
  for (const warning of forecast.warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
  await print(`${flags.json ? JSON.stringify(forecast) : describe(forecast)}\n`);
}

function forecastOf(
  task: Task,
  { operands, flags, settings }: Invocation,
  workerConfig: WorkerConfig,
  inputs?: Inputs,
): Promise<Forecast> {
  return withTemporaryFolder(async (folder) => {
    const stores = { ...localStores(folder), ...(inputs && { inputs }) };
    const run = { job: checkJobName(flags.job ?? "default"), runId: newRunId(Date.now()) };
    const state = await task.workflow.plan(
      checkRequest({ ...run, task: task.name, inputs: operands, settings, startedAt: Date.now() }),
      stores,
    );
    const manifest = await MANIFEST.get(stores.objects, run);
    const sizes = {
      files: manifest.files,
      bytes: Math.round(manifest.estimatedBytes),
      points: Math.round(manifest.estimatedPoints),
      splits: state.splits,
      shards: state.shards,
      rounds: Math.min(ASSUMED_ROUNDS, manifest.settings.maxRounds),
    };
    const { usage, seconds } = estimate(
      task,
      { ...sizes, isSmall: isSmall(state, manifest.settings, workerConfig), keepsHistory: keepsHistory(manifest) },
      workerConfig,
    );
    const warnings = await checkRunFits(state, manifest.settings, workerConfig, stores.objects).then(
      () => [],
      (error) => [`On AWS this run would be refused. ${errorMessage(error)}`],
    );
    return { ...sizes, seconds, cost: costOf(usage, workerConfig), warnings };
  });
}

function describe({ files, bytes, points, splits, shards, rounds, seconds, cost }: Forecast): string {
  const { transitions, invocations, gbSeconds, s3Reads, s3Writes } = cost.usage;
  const about = (value: number): number => Number(value.toPrecision(2));
  const time = seconds < 120 ? counted(Math.ceil(seconds), "second") : counted(about(seconds / 60), "minute");
  return [
    ...section("Input", [
      `${counted(files, "file")}, about ${about(bytes / 1e6)} MB of data and ${grouped(about(points))} points`,
    ]),
    ...section("Plan", [`${counted(splits, "split")} to read, ${counted(shards, "shard")} to cluster`]),
    ...section("On AWS", [
      `about ${time}, if the fit takes ${counted(rounds, "round")}`,
      `${counted(invocations, "invocation")}, ${counted(transitions, "state transition")}`,
      `about ${counted(about(gbSeconds), "GB-second")} and ${counted(about(s3Reads + s3Writes), "S3 request")}`,
    ]),
    ...section("Cost", [describeCost(cost)]),
    "Nothing was run or stored.",
  ].join("\n");
}
