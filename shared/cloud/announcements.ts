import { type EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { InputError } from "../core/errors.ts";
import type { TaskResult } from "../engine/run-summary.ts";
import { inBatches } from "../stores/batches.ts";
import type { Stores } from "../stores/stores.ts";
import { findRecord } from "../tables/records.ts";
import { taskNamed } from "../tasks/registry.ts";
import { type Deployment, SOURCE } from "./deployment.ts";
import { costOfRun } from "./envelope.ts";
import { type ExecutionEnd, failureOf } from "./failure.ts";
import type { StartedRun } from "./queued-runs.ts";

/** An event for EventBridge. Users' rules match on these, so fields may be added but not renamed. */
export interface Announcement {
  /** `Run Finished`, `Run Failed`, or one of a task's own. */
  readonly type: string;
  readonly detail: Readonly<Record<string, unknown>>;
}

const EVENTS_PER_REQUEST = 10;
/** A request may name a thousand files, and an event holds 256 KB. */
const INPUTS_NAMED = 10;

/** The run's own event comes first. */
export async function announcementsOf(
  { job, runId, task, cause, inputs }: StartedRun,
  ending: ExecutionEnd,
  deployment: Deployment,
  { objects, models }: Stores,
): Promise<Announcement[]> {
  const run = { deployment: deployment.name, job, runId, task };
  const origin = { ...run, cause, inputs: inputs.slice(0, INPUTS_NAMED) };
  const record = ending.status === "SUCCEEDED" && (await findRecord<TaskResult>(models, run));
  if (!record) {
    const failure = failureOf(ending);
    return [
      { type: "Run Failed", detail: { ...origin, reason: failure.message, badInput: failure instanceof InputError } },
    ];
  }
  const { series, points, rejected } = record.result;
  const report = record.report && objects.address(record.report);
  const [seconds, cost] = [(record.finishedAt - record.startedAt) / 1000, costOfRun(ending, deployment)];
  return [
    {
      type: "Run Finished",
      detail: { ...origin, series, points, rejected, seconds, report, estimatedDollars: cost?.dollars },
    },
    ...(taskNamed(task).events?.(record.result) ?? []).map(({ type, detail }) => ({
      type,
      detail: { ...run, ...detail, report },
    })),
  ];
}

export async function announce(client: EventBridgeClient, announcements: readonly Announcement[]): Promise<void> {
  for (const batch of inBatches(announcements, EVENTS_PER_REQUEST)) {
    const entries = batch.map(({ type, detail }) => ({
      Source: SOURCE,
      DetailType: type,
      Detail: JSON.stringify(detail),
    }));
    // The request succeeds even where an entry fails.
    const { Entries = [] } = await client.send(new PutEventsCommand({ Entries: entries }));
    const failure = Entries.find(({ ErrorCode }) => ErrorCode);
    if (failure) throw new Error(`EventBridge refused an event with ${failure.ErrorCode}: ${failure.ErrorMessage}`);
  }
}
