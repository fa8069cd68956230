import { readFileSync } from "node:fs";
import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";
import { EventBridgeClient } from "@aws-sdk/client-eventbridge";
import { SFNClient } from "@aws-sdk/client-sfn";
import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import { announce, announcementsOf } from "../shared/cloud/announcements.ts";
import { PATIENT } from "../shared/cloud/clients.ts";
import { JOBS_FILE, type Job, METRICS, SOURCE, type TimerMessage, VARIABLES } from "../shared/cloud/deployment.ts";
import { Dispatcher } from "../shared/cloud/dispatcher.ts";
import { Executions } from "../shared/cloud/executions.ts";
import type { ExecutionEnd } from "../shared/cloud/failure.ts";
import type { Command, CommandReply, QueuedRun, StartedRun } from "../shared/cloud/queued-runs.ts";
import { type Drop, Triggers } from "../shared/cloud/triggers.ts";
import { clearScratch } from "../shared/engine/commit.ts";
import { mapReads } from "../shared/stores/reads.ts";
import { deployment, logger, required, stores } from "./environment.ts";

interface StatusChange {
  readonly source: "aws.states";
  readonly detail: ExecutionEnd & { readonly input: string };
}

type Message = TimerMessage | StatusChange | (Drop & { readonly source: "aws.s3" });

const jobs = new Map(Object.entries<Job>(JSON.parse(readFileSync(new URL(JOBS_FILE, import.meta.url), "utf8"))));
const triggers = new Triggers(jobs, stores);
const executions = new Executions(new SFNClient(PATIENT), required(VARIABLES.stateMachine));
const dispatcher = new Dispatcher(stores, executions, conclude);
const eventBridge = new EventBridgeClient(PATIENT);
const metrics = new Metrics({ namespace: SOURCE, serviceName: deployment.name });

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
  const touched = await mapReads(event.Records, (record) => take(record).catch((error) => giveBack([record], error)));
  for (const job of new Set(touched.flat())) {
    const records = event.Records.filter((_, i) => touched[i].some((name) => name === job));
    await advance(job).catch((error) => giveBack(records, error));
  }
  return { batchItemFailures: [...failed].map(({ messageId }) => ({ itemIdentifier: messageId })) };
}

/** Returns the jobs that may now have a run to start. */
async function take({ body }: SQSRecord): Promise<string[]> {
  const message: Message = JSON.parse(body);
  if ("sweep" in message) return [...jobs.keys()];
  if ("schedule" in message) return accept(triggers.forSchedule(message.schedule, message.time));
  if (message.source === "aws.states") {
    const run = JSON.parse(message.detail.input);
    await dispatcher.noteEnd(run, message.detail);
    return [run.job];
  }
  const outcome = await triggers.forDrop(message);
  if (typeof outcome !== "string") return accept(outcome);
  logger.warn("A file starts no run", { key: message.detail.object.key, reason: outcome });
  count(METRICS.ignored, 1);
  return [];
}

async function accept(request: QueuedRun | undefined): Promise<string[]> {
  if (request) await dispatcher.accept(request);
  return request ? [request.job] : [];
}

async function advance(job: string): Promise<void> {
  const run = await dispatcher.advance(job);
  if (run) logger.info("Run started", { job, runId: run.runId });
}

async function conclude(started: StartedRun, ending: ExecutionEnd): Promise<void> {
  const succeeded = ending.status === "SUCCEEDED";
  // A failed run keeps its working data, so that it can be redriven.
  if (succeeded) await clearScratch(started, stores);
  const announcements = await announcementsOf(started, ending, deployment, stores);
  await announce(eventBridge, announcements);
  const [{ type, detail }] = announcements;
  logger[succeeded ? "info" : "error"](type, detail);
  count(METRICS.cost, detail.estimatedDollars);
  count(METRICS.points, detail.points);
  count(METRICS.rejected, detail.rejected);
}

function count(metric: string, value: unknown): void {
  if (typeof value === "number") metrics.singleMetric().addMetric(metric, MetricUnit.NoUnit, value);
}
