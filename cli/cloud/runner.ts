import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { Executions } from "../../shared/cloud/executions.ts";
import { failureOf } from "../../shared/cloud/failure.ts";
import { type Command, type CommandReply, queuedRunId } from "../../shared/cloud/queued-runs.ts";
import { titleOf } from "../../shared/cloud/states.ts";
import { type Cost, costOfRun } from "../../shared/cloud/usage.ts";
import { withoutTelling } from "../../shared/core/settings/telling.ts";
import { committedRecord } from "../../shared/engine/commit.ts";
import type { TaskResult } from "../../shared/engine/run-summary.ts";
import { type AllSettingsInput, taskNamed } from "../../shared/tasks/registry.ts";
import type { Flags } from "../command.ts";
import { tellerFor } from "../tell.ts";
import type { OnProgress } from "../terminal/progress.ts";
import { poll } from "./poll.ts";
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

/** Runs a task on a deployed stack, and follows it to its end. */
export function runOnStack<Result extends TaskResult>(
  task: string,
  paths: readonly string[],
  given: AllSettingsInput & { readonly join?: string },
  flags: Flags,
  onProgress: OnProgress,
): Promise<Result & CloudExtras> {
  const job = flags.job ?? "default";
  const teller = tellerFor(taskNamed(task), given);
  return withStack(flags, async ({ objects, models }, output) => {
    const joined = given.join === undefined ? {} : { join: await uploadJoined(given.join, objects) };
    const graph = given.graph === undefined ? {} : { graph: await uploadJoined(given.graph, objects) };
    const settings = withoutTelling({ ...given, ...joined, ...graph });
    const inputs = await uploadInputs(paths, objects, onProgress);
    const id = queuedRunId(Date.now(), crypto.randomUUID());
    const [lambda, executions] = [new LambdaClient(PATIENT), new Executions(output.stateMachine)];
    const Payload = JSON.stringify({ command: { id, job, task, inputs, settings } } satisfies Command);
    const run = await poll(async () => {
      const reply = await lambda.send(new InvokeCommand({ FunctionName: output.starter, Payload }));
      const text = reply.Payload?.transformToString() ?? "{}";
      if (reply.FunctionError) throw failureOf({ error: JSON.parse(text).errorType, cause: text });
      const { run }: CommandReply = JSON.parse(text);
      if (!run) onProgress({ title: `Wait for the run that job ${job} is busy with` });
      return run;
    });
    const ending = await poll(async () => {
      const status = await executions.status(run);
      // An execution that has just started may not be known yet.
      const state = status === "running" && (await executions.position(run));
      if (state) onProgress({ title: titleOf(state) });
      return typeof status === "string" ? undefined : status;
    });
    if (ending.status !== "SUCCEEDED") throw failureOf(ending);
    const record = await committedRecord<Result>(models, run);
    const cost = costOfRun(ending, output);
    const report = record.report && objects.address(record.report);
    const result = await teller({ ...record.result, cost, report }, models);
    return record.report === undefined ? result : { ...result, localReport: await fetchReport(objects, record.report) };
  });
}
