import type { SQSBatchResponse, SQSEvent, SQSRecord } from "aws-lambda";
import { group } from "d3-array";
import type { Reminder, TimerMessage } from "../shared/cloud/deployment.ts";
import type { ExecutionEnd } from "../shared/cloud/failure.ts";
import type { Command, CommandReply } from "../shared/cloud/queued-runs.ts";
import { mapReads } from "../shared/stores/reads.ts";
import { jobs, logger } from "./environment.ts";
import { jobAskedFor } from "./manual-start.ts";
import { advance, startNow } from "./starter/dispatcher.ts";
import { noteEnd } from "./starter/endings.ts";
import { sendOutbox } from "./starter/outbox.ts";
import { executions } from "./starter/services.ts";
import { findUnannounced, onDrop, onSchedule } from "./starter/triggers.ts";

type Message =
  | TimerMessage
  | Reminder
  | { readonly source: "aws.states"; readonly detail: ExecutionEnd & { readonly input: string } }
  | { readonly source: "aws.s3"; readonly detail: { readonly object: { readonly key: string } } };

/** A job that may have a run to start. */
interface Touched {
  readonly job: string;
  /** The queue's clock may be ahead of this one, so a reminder counts as due when it arrives. */
  readonly at?: number;
  /** Set if it may have an ending to announce: that of this run, or of any. */
  readonly news?: { readonly runId?: string };
}

/** Takes the queue's messages, and the commands of `--stack`. */
export async function handler(event: SQSEvent | Command): Promise<SQSBatchResponse | CommandReply> {
  if ("command" in event) {
    // A command's flags win over the settings with which its job was deployed.
    const [{ command }, job] = [event, jobs.get(event.command.job)];
    const settings = { ...(job?.task === command.task && job.settings), ...command.settings };
    return { run: await startNow({ ...command, cause: "command", settings }) };
  }

  const failed = new Set<string>();
  const giveBack = (messageIds: readonly string[], error: unknown): [] => {
    logger.error("Messages go back to the queue", { messageIds, error });
    for (const id of messageIds) failed.add(id);
    return [];
  };
  // All of a batch is queued before anything starts, so that a burst makes one run.
  const taken = await mapReads(event.Records, async (record) => {
    const onError = (error: unknown): [] => giveBack([record.messageId], error);
    return (await take(record, onError).catch(onError)).map((touched) => ({ ...touched, id: record.messageId }));
  });
  for (const [job, own] of group(taken.flat(), (touched) => touched.job)) {
    const ids = own.map(({ id }) => id);
    await advance(job, Math.max(Date.now(), ...own.map(({ at = 0 }) => at))).catch((error) => giveBack(ids, error));
  }
  // Last, so that a slow topic delays no run.
  for (const { job, at = 0, news, id } of taken.flat())
    if (news) await sendOutbox(job, news.runId, Math.max(Date.now(), at)).catch((error) => giveBack([id], error));
  return { batchItemFailures: [...failed].map((itemIdentifier) => ({ itemIdentifier })) };
}

async function take({ body }: SQSRecord, onError: (error: unknown) => void): Promise<Touched[]> {
  const message: Message = JSON.parse(body);
  if ("remindAt" in message) {
    const { job, runId, remindAt: at } = message;
    if (runId === undefined) return [{ job, at }];
    const status = await executions.status({ job, runId });
    if (typeof status !== "string") await noteEnd({ job, runId }, status, Math.max(Date.now(), at));
    return [{ job, at, news: { runId } }];
  }
  if ("sweep" in message) {
    // One folder that cannot be listed must not hold up the other jobs.
    await mapReads([...jobs], (job) => findUnannounced(job).catch(onError));
    return [...jobs.keys()].map((job) => ({ job, news: {} }));
  }
  if ("schedule" in message) return (await onSchedule(message.schedule, message.time)).map((job) => ({ job }));
  if (message.source !== "aws.states") return (await onDrop(message.detail.object.key)).map((job) => ({ job }));
  const input = JSON.parse(message.detail.input);
  if (typeof input?.job === "string" && typeof input.runId === "string") {
    await noteEnd(input, message.detail, Date.now());
    return [{ job: input.job, news: { runId: input.runId } }];
  }
  // An execution that was started by hand has queued its job.
  const job = jobAskedFor(input);
  return job === undefined ? [] : [{ job }];
}
