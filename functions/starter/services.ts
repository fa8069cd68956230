// What the starter works with, besides the stores.

import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";
import { SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { type Reminder, SOURCE, type StarterConfig, VARIABLES } from "../../shared/cloud/deployment.ts";
import { Executions } from "../../shared/cloud/executions.ts";
import { MINUTE, SECOND } from "../../shared/core/duration.ts";
import { deployment, required } from "../environment.ts";
import { doOnce } from "../notes.ts";

export const config: StarterConfig = JSON.parse(required(VARIABLES.starter));
export const executions = new Executions(config.stateMachine);
const metrics = new Metrics({ namespace: SOURCE, serviceName: deployment.name });
const sqs = new SQSClient(PATIENT);

export function count(metric: string, value: unknown): void {
  if (typeof value === "number") metrics.singleMetric().addMetric(metric, MetricUnit.NoUnit, value);
}

/** The longest that SQS holds a message back. */
const MAX_DELAY = 15 * MINUTE;

/**
 * Puts something off, by a delayed message to the starter's own queue. Asking again sends no second message. A long
 * wait takes several, at times that every caller agrees on.
 */
export function remind({ job, runId }: Pick<Reminder, "job" | "runId">, due: number, now: number): Promise<void> {
  const remindAt = due - MAX_DELAY * (Math.ceil((due - now) / MAX_DELAY) - 1);
  const command = new SendMessageCommand({
    QueueUrl: config.queueUrl,
    MessageBody: JSON.stringify({ remindAt, job, runId } satisfies Reminder),
    DelaySeconds: Math.ceil((remindAt - now) / SECOND),
  });
  return doOnce(job, `reminders/${remindAt}/${runId ?? "drops"}`, () => sqs.send(command));
}
