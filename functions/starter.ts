import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";
import { EventBridgeClient } from "@aws-sdk/client-eventbridge";
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SFNClient } from "@aws-sdk/client-sfn";
import { SNSClient } from "@aws-sdk/client-sns";
import { SQSClient } from "@aws-sdk/client-sqs";
import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import { Announcer } from "../shared/cloud/announcements.ts";
import { PATIENT } from "../shared/cloud/clients.ts";
import {
  METRICS,
  type Reminder,
  SOURCE,
  type StarterConfig,
  type TimerMessage,
  VARIABLES,
} from "../shared/cloud/deployment.ts";
import { Dispatcher } from "../shared/cloud/dispatcher.ts";
import { Endings } from "../shared/cloud/endings.ts";
import { Executions } from "../shared/cloud/executions.ts";
import type { ExecutionEnd } from "../shared/cloud/failure.ts";
import { jobAskedFor } from "../shared/cloud/manual-start.ts";
import { Notifier, Webhook } from "../shared/cloud/notifications.ts";
import { Outbox } from "../shared/cloud/outbox.ts";
import type { Command, CommandReply, StartedRun } from "../shared/cloud/queued-runs.ts";
import { Reminders } from "../shared/cloud/reminders.ts";
import { type Drop, Triggers } from "../shared/cloud/triggers.ts";
import { parseDuration, SECOND } from "../shared/core/duration.ts";
import type { RunRef } from "../shared/core/names.ts";
import { clearScratch } from "../shared/engine/commit.ts";
import { mapReads } from "../shared/stores/reads.ts";
import { deployment, jobs, logger, required, stores } from "./environment.ts";

interface StatusChange {
  readonly source: "aws.states";
  readonly detail: ExecutionEnd & { readonly input: string };
}

type Message = TimerMessage | Reminder | StatusChange | (Drop & { readonly source: "aws.s3" });

const config: StarterConfig = JSON.parse(required(VARIABLES.starter));
const triggers = new Triggers(jobs, stores);
const executions = new Executions(new SFNClient(PATIENT), config.stateMachine);
const reminders = new Reminders(new SQSClient(PATIENT), config.queueUrl, stores.models);
const outbox = new Outbox(stores.models, reminders, { send: conclude, onFailure: reportUndelivered });
const endings = new Endings(stores.models, reminders, outbox);
const dispatcher = new Dispatcher(stores.models, executions, endings, reminders);
const notifier = config.topic
  ? new Notifier(new SNSClient({ ...PATIENT, region: config.topic.split(":")[3] }), config.topic, config.stack)
  : undefined;
const webhook = config.webhook
  ? new Webhook(new SecretsManagerClient({ ...PATIENT, region: config.webhook.split(":")[3] }), config.webhook)
  : undefined;
const announcer = new Announcer(new EventBridgeClient(PATIENT), { notifier, webhook }, deployment, stores);
const metrics = new Metrics({ namespace: SOURCE, serviceName: deployment.name });

/** A job that may have a run to start, and the time at which to judge that, if it is not the clock's. */
interface Touched {
  readonly job: string;
  readonly at?: number;
  /** Set if it may have an ending to announce: that of this run, or of any. */
  readonly news?: { readonly runId?: string; readonly at?: number };
}

/** Takes the queue's messages, and the commands of `--stack`. */
export async function handler(event: SQSEvent | Command): Promise<SQSBatchResponse | CommandReply> {
  if ("command" in event) return { run: await dispatcher.startNow(triggers.forCommand(event)) };

  const failed = new Set<SQSRecord>();
  const giveBack = (records: readonly SQSRecord[], error: unknown): [] => {
    logger.error("Messages go back to the queue", { messageIds: records.map(({ messageId }) => messageId), error });
    for (const record of records) failed.add(record);
    return [];
  };
  // All of a batch is queued before anything starts, so that a burst makes one run.
  const taken = await mapReads(event.Records, async (record) => {
    const onError = (error: unknown): [] => giveBack([record], error);
    return (await take(record, onError).catch(onError)).map((touched) => ({ ...touched, record }));
  });
  for (const job of new Set(taken.flat().map((touched) => touched.job))) {
    const own = taken.flat().filter((touched) => touched.job === job);
    await advance(job, Math.max(Date.now(), ...own.map(({ at = 0 }) => at))).catch((error) =>
      giveBack(
        own.map(({ record }) => record),
        error,
      ),
    );
  }
  // Last, so that a slow topic delays no run.
  for (const { job, news, record } of taken.flat()) {
    if (!news) continue;
    const now = Math.max(Date.now(), news.at ?? 0);
    await outbox.deliver({ job, runId: news.runId }, now).catch((error) => giveBack([record], error));
  }
  return { batchItemFailures: [...failed].map(({ messageId }) => ({ itemIdentifier: messageId })) };
}

async function take({ body }: SQSRecord, onError: (error: unknown) => void): Promise<Touched[]> {
  const message: Message = JSON.parse(body);
  if ("remindAt" in message) return [await remember(message)];
  if ("sweep" in message) {
    // One folder that cannot be listed must not hold up the other jobs.
    await mapReads([...jobs.keys()], (job) => findUnannounced(job).catch(onError));
    return [...jobs.keys()].map((job) => ({ job, news: {} }));
  }
  if ("schedule" in message) {
    const { jobs: touched, reason } = await triggers.onSchedule(message.schedule, message.time);
    if (reason) logger.info("A schedule starts no run", { job: message.schedule, reason });
    return touched.map((job) => ({ job }));
  }
  if (message.source === "aws.states") return noteEnd(message.detail);
  const { jobs: touched, reason } = await triggers.onDrop(message);
  if (reason) {
    logger.warn("A file starts no run", { key: message.detail.object.key, reason });
    count(METRICS.ignored, 1);
  }
  return touched.map((job) => ({ job }));
}

/** The queue's clock may be ahead of this one, so a reminder counts as due when it arrives. */
async function remember({ remindAt, job, runId }: Reminder): Promise<Touched> {
  if (runId === undefined) return { job, at: remindAt };
  const status = await executions.status({ job, runId });
  if (typeof status !== "string") await endings.note({ job, runId }, status, Math.max(Date.now(), remindAt));
  return { job, news: { runId, at: remindAt } };
}

async function noteEnd(ending: StatusChange["detail"]): Promise<Touched[]> {
  const input = JSON.parse(ending.input);
  if (typeof input?.job === "string" && typeof input.runId === "string") {
    await endings.note(input, ending, Date.now());
    return [{ job: input.job, news: { runId: input.runId } }];
  }
  // An execution that was started by hand has queued its job.
  const job = jobAskedFor(input, jobs);
  return job === undefined ? [] : [{ job }];
}

async function findUnannounced(job: string): Promise<void> {
  const found = await triggers.onCheck(job);
  if (found.length > 0) logger.info("Files were found without an event", { job, files: found.length, first: found[0] });
}

async function advance(job: string, now: number): Promise<void> {
  const pace = { interval: parseDuration(jobs.get(job)?.minInterval ?? "0s"), debounce: config.holdSeconds * SECOND };
  const run = await dispatcher.advance(job, pace, now);
  if (run) logger.info("Run started", { job, runId: run.runId });
}

async function conclude(started: StartedRun, ending: ExecutionEnd): Promise<void> {
  await announcer.announceEnd(started, ending, ({ type, detail }) => {
    logger["reason" in detail ? "error" : "info"](type, detail);
    count(METRICS.cost, detail.estimatedDollars);
    count(METRICS.points, detail.points);
    count(METRICS.rejected, detail.rejected);
  });
  // A failed run keeps its working data, so that it can be redriven.
  if (ending.status === "SUCCEEDED") await clearScratch(started, stores);
}

function reportUndelivered(run: RunRef, error: unknown): void {
  logger.error("An announcement waits for the next check", { ...run, error });
  count(METRICS.undelivered, 1);
}

function count(metric: string, value: unknown): void {
  if (typeof value === "number") metrics.singleMetric().addMetric(metric, MetricUnit.NoUnit, value);
}
