import { setTimeout as sleep } from "node:timers/promises";
import { type EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { InputError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { hasFindings, type TaskResult } from "../engine/run-summary.ts";
import { inBatches } from "../stores/batches.ts";
import type { Stores } from "../stores/stores.ts";
import { findRecord, type RunRecord } from "../tables/records.ts";
import { taskNamed } from "../tasks/registry.ts";
import { type Deployment, SOURCE } from "./deployment.ts";
import { costOfRun } from "./envelope.ts";
import { type ExecutionEnd, endingName, failureOf } from "./failure.ts";
import type { Notifier, Webhook } from "./notifications.ts";
import { doOnce } from "./once.ts";
import type { StartedRun } from "./queued-runs.ts";

/** An event for EventBridge. Users' rules match on these, so fields may be added but not renamed. */
export interface Announcement {
  /** `Run Finished`, `Run Failed`, or one of a task's own. */
  readonly type: string;
  readonly detail: Readonly<Record<string, unknown>>;
}

interface People {
  readonly notifier?: Notifier;
  readonly webhook?: Webhook;
}

const EVENTS_PER_REQUEST = 10;
/** A request may name a thousand files, and an event holds 256 KB. */
const INPUTS_NAMED = 10;
const WARNINGS_NAMED = 10;
const MAX_RESENDS = 2;

/** Tells EventBridge, and people, how runs ended and what they found. */
export class Announcer {
  readonly #client: EventBridgeClient;
  readonly #people: People;
  readonly #deployment: Deployment;
  readonly #stores: Stores;

  constructor(client: EventBridgeClient, people: People, deployment: Deployment, stores: Stores) {
    this.#client = client;
    this.#people = people;
    this.#deployment = deployment;
    this.#stores = stores;
  }

  /**
   * Called again after a fault, it sends only what it has not sent. A channel that fails does not hold back the others.
   * `log` is given the run's own event.
   */
  async announceEnd(started: StartedRun, ending: ExecutionEnd, log: (own: Announcement) => void): Promise<void> {
    const record = await findRecord<TaskResult>(this.#stores.models, started);
    const own = this.#eventFor(started, ending, record);
    await this.#once(started, `${endingName(ending)}-log`, async () => log(own));
    const channels = [() => this.#once(started, endingName(ending), () => announce(this.#client, [own]))];
    // Even if the run failed after its commit: later runs will take what it found as known.
    if (record && hasFindings(record.result)) {
      channels.push(
        () => this.#sendEvents(record),
        () => this.#sendMessage(record),
        async () => this.#people.webhook?.send(this.#stores.models, record, this.#reportOf(record)),
      );
    }
    const failures: unknown[] = [];
    for (const send of channels) await send().catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  #eventFor(started: StartedRun, ending: ExecutionEnd, record: RunRecord<TaskResult> | undefined): Announcement {
    const origin = { ...this.#identify(started), cause: started.cause, inputs: started.inputs.slice(0, INPUTS_NAMED) };
    if (!record || ending.status === "FAILED") {
      const failure = failureOf(ending);
      return {
        type: "Run Failed",
        detail: { ...origin, reason: failure.message, badInput: failure instanceof InputError },
      };
    }
    const { series, points, rejected, filesRead, waiting } = record.result;
    const warnings = record.result.warnings.slice(0, WARNINGS_NAMED);
    const [seconds, cost] = [(record.finishedAt - record.startedAt) / 1000, costOfRun(ending, this.#deployment)];
    const report = this.#reportOf(record);
    return {
      type: "Run Finished",
      detail: {
        ...origin,
        series,
        points,
        rejected,
        filesRead,
        waiting,
        warnings,
        seconds,
        report,
        estimatedDollars: cost?.dollars,
      },
    };
  }

  async #sendEvents(record: RunRecord<TaskResult>): Promise<void> {
    const [task, report] = [taskNamed(record.task), this.#reportOf(record)];
    const events = (task.events?.(record.result) ?? []).map(({ type, detail }) => ({
      type,
      detail: { ...this.#identify(record), ...detail, report },
    }));
    for (const [i, batch] of inBatches(events, EVENTS_PER_REQUEST).entries()) {
      await this.#once(record, `events-${i}`, () => announce(this.#client, batch));
    }
  }

  async #sendMessage(record: RunRecord<TaskResult>): Promise<void> {
    const [notification, notifier] = [taskNamed(record.task).notification?.(record.result), this.#people.notifier];
    if (notifier && notification)
      await this.#once(record, "message", () => notifier.send(record, notification, this.#reportOf(record)));
  }

  #identify({ job, runId, task }: RunRef & { readonly task: string }): Announcement["detail"] {
    return { deployment: this.#deployment.name, job, runId, task };
  }

  #reportOf({ report }: RunRecord): string | undefined {
    return report && this.#stores.objects.address(report);
  }

  #once({ job, runId }: RunRef, what: string, send: () => Promise<void>): Promise<void> {
    return doOnce(this.#stores.models, job, `announced/${runId}/${what}`, send);
  }
}

/** Sends as many events as one request takes. */
export async function announce(client: EventBridgeClient, announcements: readonly Announcement[]): Promise<void> {
  let entries = announcements.map(({ type, detail }) => ({
    Source: SOURCE,
    DetailType: type,
    Detail: JSON.stringify(detail),
  }));
  for (let resends = 0; ; resends++) {
    // The request succeeds even where an entry fails.
    const { Entries = [] } = await client.send(new PutEventsCommand({ Entries: entries }));
    const failure = Entries.find(({ ErrorCode }) => ErrorCode);
    if (!failure) return;
    if (resends === MAX_RESENDS)
      throw new Error(`EventBridge refused an event with ${failure.ErrorCode}: ${failure.ErrorMessage}`);
    entries = entries.filter((_, i) => Entries[i].ErrorCode);
    await sleep(100 * 2 ** resends);
  }
}
