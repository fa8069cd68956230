import { DEFAULT_WORKER_CONFIG, keepsHistory, type WorkerConfig } from "../../shared/cloud/deployment.ts";
import { ASSUMED_ROUNDS, estimate } from "../../shared/cloud/estimate.ts";
import { checkRunFits } from "../../shared/cloud/limits.ts";
import { isSmall } from "../../shared/cloud/ranges.ts";
import { type Cost, costOf, describeCost } from "../../shared/cloud/usage.ts";
import { errorMessage, InputError } from "../../shared/core/errors.ts";
import { counted, grouped } from "../../shared/core/wording.ts";
import { MANIFEST } from "../../shared/engine/input/plan.ts";
import type { CheckedRequest } from "../../shared/engine/stage.ts";
import type { InputSize, Task } from "../../shared/engine/task.ts";
import { section } from "../../shared/report/terminal/run-summary.ts";
import type { Stores } from "../../shared/stores/stores.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import type { Invocation } from "../command.ts";
import { withTrial } from "../local/trial.ts";
import { withStandardInput } from "../stdin.ts";
import { withStores } from "../stores.ts";
import { printResult } from "../terminal/print.ts";
import { isS3 } from "./upload.ts";

interface Forecast extends InputSize {
  readonly rounds: number;
  readonly seconds: number;
  readonly cost: Cost;
  readonly warnings: readonly string[];
}

/** Prints how a task would divide its work, and what that would take on AWS. It stores nothing. */
export async function dryRun(task: Task, { operands, flags, settings }: Invocation): Promise<void> {
  const isInS3 = flags.stack !== undefined && operands.some(isS3);
  if (isInS3 && !operands.every(isS3)) throw new InputError("--dry-run takes local files or S3 addresses, not both.");
  const forecast = await withStandardInput(operands, (paths) =>
    withStores(flags, ({ inputs }, stack) =>
      withTrial(task.name, paths, settings, (request, stores) =>
        forecastOf(request, isInS3 ? { ...stores, inputs } : stores, stack ?? DEFAULT_WORKER_CONFIG),
      ),
    ),
  );
  await printResult(flags, forecast, describe(forecast));
}

async function forecastOf(request: CheckedRequest, stores: Stores, workers: WorkerConfig): Promise<Forecast> {
  const task = taskNamed(request.task);
  const state = await task.workflow.plan(request, stores);
  const { files, estimatedBytes, estimatedPoints, settings } = await MANIFEST.get(stores.objects, state);
  const [bytes, points, { splits, shards }] = [Math.round(estimatedBytes), Math.round(estimatedPoints), state];
  const sizes = { files, bytes, points, splits, shards, rounds: Math.min(ASSUMED_ROUNDS, settings.maxRounds) };
  const workload = { ...sizes, isSmall: isSmall(state, settings, workers), keepsHistory: keepsHistory({ settings }) };
  const { usage, seconds } = estimate(task, workload, workers);
  const warnings = await checkRunFits(state, settings, workers, stores.objects).then(
    () => [],
    (error) => [`On AWS this run would be refused. ${errorMessage(error)}`],
  );
  return { ...sizes, seconds, cost: costOf(usage, workers), warnings };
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
