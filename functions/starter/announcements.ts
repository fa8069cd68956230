// Tells EventBridge, and people, how runs ended and what they found.

import { EventBridgeClient } from "@aws-sdk/client-eventbridge";
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SNSClient } from "@aws-sdk/client-sns";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { METRICS } from "../../shared/cloud/deployment.ts";
import { type ExecutionEnd, endingName, failureOf } from "../../shared/cloud/failure.ts";
import { type Announcement, announce, EVENTS_PER_REQUEST, publication } from "../../shared/cloud/notifications.ts";
import type { StartedRun } from "../../shared/cloud/queued-runs.ts";
import { costOfRun } from "../../shared/cloud/usage.ts";
import { InputError } from "../../shared/core/errors.ts";
import { clearScratch } from "../../shared/engine/commit.ts";
import { hasFindings, type TaskResult } from "../../shared/engine/run-summary.ts";
import { deliver, enqueue } from "../../shared/notify/delivery.ts";
import { targetOf } from "../../shared/notify/webhook.ts";
import { inBatches } from "../../shared/stores/batches.ts";
import { findRecord, type RunRecord } from "../../shared/tables/records.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import { deployment, logger, models, stores } from "../environment.ts";
import { doOnce } from "../notes.ts";
import { config, count } from "./services.ts";

type Finished = RunRecord<TaskResult>;

/** A request may name a thousand files, and an event holds 256 KB. */
const MOST_NAMED = 10;

const bus = new EventBridgeClient(PATIENT);
const sns = new SNSClient({ ...PATIENT, region: config.topic?.split(":")[3] });
const secrets = new SecretsManagerClient({ ...PATIENT, region: config.webhook?.split(":")[3] });

function originOf({ job, runId, task }: StartedRun | Finished): object {
  return { deployment: deployment.name, job, runId, task };
}

const reportOf = ({ report }: Finished): string | undefined => report && stores.objects.address(report);

const sendOnce = ({ job, runId }: StartedRun | Finished, what: string, send: () => Promise<unknown>): Promise<void> =>
  doOnce(job, `announced/${runId}/${what}`, send);

/** Called again after a fault, it sends only what it has not sent. A channel that fails does not hold back the others. */
export async function announceEnd(started: StartedRun, ending: ExecutionEnd): Promise<void> {
  const record = await findRecord<TaskResult>(models, started);
  const own = eventFor(started, ending, record);
  await sendOnce(started, `${endingName(ending)}-log`, async () => log(own));
  const failures: unknown[] = [];
  await sendOnce(started, endingName(ending), () => announce(bus, [own])).catch((error) => failures.push(error));
  // Even if the run failed after its commit: later runs will take what it found as known.
  if (record && hasFindings(record.result))
    for (const send of [sendEvents, sendMessage, postToWebhook])
      await send(record).catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
  // A failed run keeps its working data, so that it can be redriven.
  if (ending.status === "SUCCEEDED") await clearScratch(started, stores);
}

function eventFor(started: StartedRun, ending: ExecutionEnd, record: Finished | undefined): Announcement {
  const origin = { ...originOf(started), cause: started.cause, inputs: started.inputs.slice(0, MOST_NAMED) };
  if (!record || ending.status === "FAILED") {
    const failure = failureOf(ending);
    const detail = { ...origin, reason: failure.message, badInput: failure instanceof InputError };
    return { type: "Run Failed", detail };
  }
  const { series, points, rejected, filesRead, waiting, warnings } = record.result;
  const outcome = { series, points, rejected, filesRead, waiting, warnings: warnings.slice(0, MOST_NAMED) };
  const seconds = (record.finishedAt - record.startedAt) / 1000;
  const estimatedDollars = costOfRun(ending, deployment)?.dollars;
  const detail = { ...origin, ...outcome, seconds, report: reportOf(record), estimatedDollars };
  return { type: "Run Finished", detail };
}

function log({ type, detail }: Announcement): void {
  logger["reason" in detail ? "error" : "info"](type, detail);
  count(METRICS.cost, detail.estimatedDollars);
  count(METRICS.points, detail.points);
  count(METRICS.rejected, detail.rejected);
}

async function sendEvents(record: Finished): Promise<void> {
  const events = (taskNamed(record.task).events?.(record.result) ?? []).map(({ type, detail }) => ({
    type,
    detail: { ...originOf(record), ...detail, report: reportOf(record) },
  }));
  for (const [i, batch] of inBatches(events, EVENTS_PER_REQUEST).entries())
    await sendOnce(record, `events-${i}`, () => announce(bus, batch));
}

async function sendMessage(record: Finished): Promise<void> {
  const notification = taskNamed(record.task).notification?.(record.result);
  if (config.topic && notification)
    await sendOnce(record, "message", () => sns.send(publication(config, record, notification, reportOf(record))));
}

/** The secret is read anew each time. It fails while any message of the job waits, so that it is called again. */
async function postToWebhook(record: Finished): Promise<void> {
  const task = taskNamed(record.task);
  if (!config.webhook || !task.alerts) return;
  const { SecretString = "" } = await secrets.send(new GetSecretValueCommand({ SecretId: config.webhook }));
  // Its own queue, since a command with --stack and --notify would take these messages to another receiver.
  const target = targetOf(SecretString, "webhook/");
  if (!target) throw new Error(`The secret ${config.webhook} must hold a URL as plain text, and nothing else.`);
  await sendOnce(record, "webhook", () =>
    enqueue(models, target, task, { ...record.result, report: reportOf(record) }),
  );
  const { reason } = await deliver(models, target, record.job);
  if (reason) throw new Error(`The webhook did not take a message (${reason}).`);
}
