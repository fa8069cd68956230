// What EventBridge and SNS are sent.

import { setTimeout as sleep } from "node:timers/promises";
import { type EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { PublishCommand } from "@aws-sdk/client-sns";
import type { RunRef } from "../core/names.ts";
import { shortened } from "../core/wording.ts";
import type { Notification } from "../engine/task.ts";
import { SOURCE, type StarterConfig } from "./deployment.ts";

/** An event for EventBridge. Users' rules match on these, so fields may be added but not renamed. */
export interface Announcement {
  /** `Run Finished`, `Run Failed`, or one of a task's own. */
  readonly type: string;
  readonly detail: Readonly<Record<string, unknown>>;
}

export const EVENTS_PER_REQUEST = 10;
const MAX_RESENDS = 2;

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

/** SNS takes a subject of under 100 characters on one line, and a message of 256 KiB. */
const MAX_SUBJECT = 99;
const MAX_TEXT = 50_000;

/** A task's message about a run, for the topic of `notify`. */
export function publication(
  { topic, stack }: Pick<StarterConfig, "topic" | "stack">,
  { job, runId }: RunRef,
  { subject, text }: Notification,
  report?: string,
): PublishCommand {
  const where = `Report: ${report}\nTo open it: seriesflock report --stack ${stack} --job ${job} --run ${runId} --open`;
  return new PublishCommand({
    TopicArn: topic,
    Subject: asSubject(subject),
    Message: [shortened(text.trimEnd(), MAX_TEXT), ...(report ? [where] : [])].join("\n\n"),
    ...(topic?.endsWith(".fifo") && { MessageGroupId: job, MessageDeduplicationId: `${job}-${runId}` }),
  });
}

/** In printable ASCII, since SNS has refused other subjects. The text has the names as they are. */
function asSubject(subject: string): string {
  const plain = subject
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/\s+/g, " ")
    .replace(/[^ -~]/gu, "?")
    .trim();
  return plain.length > MAX_SUBJECT ? `${plain.slice(0, MAX_SUBJECT - 3)}...` : plain;
}
