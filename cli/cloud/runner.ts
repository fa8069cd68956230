import { setTimeout as sleep } from "node:timers/promises";
import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { SFNClient } from "@aws-sdk/client-sfn";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { costOfRun } from "../../shared/cloud/envelope.ts";
import { Executions } from "../../shared/cloud/executions.ts";
import { type ExecutionEnd, failureOf } from "../../shared/cloud/failure.ts";
import { type Command, type CommandReply, queuedRunId } from "../../shared/cloud/queued-runs.ts";
import { titleOf } from "../../shared/cloud/states.ts";
import type { Cost } from "../../shared/cloud/usage.ts";
import { StoreError } from "../../shared/core/errors.ts";
import { checkJobName, type RunRef } from "../../shared/core/names.ts";
import { withoutTelling } from "../../shared/core/settings/telling.ts";
import type { TaskResult } from "../../shared/engine/run-summary.ts";
import { findRecord } from "../../shared/tables/records.ts";
import { type AllSettingsInput, taskNamed } from "../../shared/tasks/registry.ts";
import type { Flags } from "../command.ts";
import type { Progress } from "../local/runner.ts";
import { tellerFor } from "../tell.ts";
import { fetchReport } from "./report.ts";
import { withStack } from "./stack.ts";
import { uploadInputs, uploadJoined } from "./upload.ts";

export interface CloudExtras {
  /** An S3 address. */
  readonly report?: string;
  /** A copy of it on this machine. */
  readonly localReport?: string;
  readonly cost?: Cost;
}

type OnProgress = (progress: Progress) => void;

/** Runs a task on a deployed stack, and follows it to its end. */
export function runOnStack<Result extends TaskResult>(
  task: string,
  paths: readonly string[],
  given: AllSettingsInput & { readonly join?: string },
  flags: Flags,
  onProgress: OnProgress,
): Promise<Result & CloudExtras> {
  const job = checkJobName(flags.job ?? "default");
  const teller = tellerFor(taskNamed(task), given);
  return withStack(flags, async ({ output, stores: { objects, models } }) => {
    const joined = given.join === undefined ? {} : { join: await uploadJoined(given.join, objects) };
    const graph = given.graph === undefined ? {} : { graph: await uploadJoined(given.graph, objects) };
    const settings = withoutTelling({ ...given, ...joined, ...graph });
    const inputs = await uploadInputs(paths, objects, onProgress);
    const id = queuedRunId(Date.now(), crypto.randomUUID());
    const run = await start(output.starter, { command: { id, job, task, inputs, settings } }, onProgress);
    const ending = await follow(new Executions(new SFNClient(PATIENT), output.stateMachine), run, onProgress);
    if (ending.status !== "SUCCEEDED") throw failureOf(ending);
    const record = await findRecord<Result>(models, run);
    if (!record) throw new StoreError(`Run ${run.runId} ended without a result. Run the job again.`);
    const cost = costOfRun(ending, output);
    const report = record.report && objects.address(record.report);
    const result = await teller({ ...record.result, cost, report }, models);
    return record.report === undefined ? result : { ...result, localReport: await fetchReport(objects, record.report) };
  });
}

/** Pauses that start short, for small jobs, and grow to what the services' rate limits allow for ever. */
function* pauses(): Iterator<number, never> {
  for (let pause = 200; ; pause = Math.min(1.5 * pause, 3000)) yield pause;
}

async function start(FunctionName: string, command: Command, onProgress: OnProgress): Promise<RunRef> {
  const client = new LambdaClient(PATIENT);
  for (const pause = pauses(); ; await sleep(pause.next().value)) {
    const { Payload, FunctionError } = await client.send(
      new InvokeCommand({ FunctionName, Payload: JSON.stringify(command) }),
    );
    const text = Payload?.transformToString() ?? "{}";
    if (FunctionError) throw failureOf({ error: JSON.parse(text).errorType, cause: text });
    const { run }: CommandReply = JSON.parse(text);
    if (run) return run;
    onProgress({ title: `Wait for the run that job ${command.command.job} is busy with` });
  }
}

async function follow(executions: Executions, run: RunRef, onProgress: OnProgress): Promise<ExecutionEnd> {
  for (const pause = pauses(); ; await sleep(pause.next().value)) {
    // An execution that has just started may not be known yet.
    const status = await executions.status(run);
    if (typeof status !== "string") return status;
    const state = status === "running" && (await executions.position(run));
    if (state) onProgress({ title: titleOf(state) });
  }
}
