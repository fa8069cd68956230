// A run's message waits in its job's store until the receiver has taken it, so it is delivered at least once. The field
// names are part of the stored format.

import { DAY, HOUR, SECOND } from "../core/duration.ts";
import { DamageError } from "../core/errors.ts";
import { shortened } from "../core/wording.ts";
import { hasFindings, type TaskResult } from "../engine/run-summary.ts";
import type { Alert, Notification, Task } from "../engine/task.ts";
import { ignoring } from "../stores/ignoring.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { type Failure, post, type Target } from "./webhook.ts";

interface Message {
  readonly runId: string;
  readonly at: number;
  readonly report?: string;
  readonly notification?: Notification;
  readonly alerts: readonly Alert[];
}

const KEPT = 14 * DAY;
/** No message is begun later than this into a delivery. */
const BUDGET = 15 * SECOND;
/** Slack cuts a text at 40,000 characters, and Mattermost at 16,383. */
const LONGEST_TEXT = 12_000;
/** Alertmanager ends an alert that is not renewed, so an open one must outlast the pause of a weekly job. */
const LASTS = { open: 8 * DAY, passing: HOUR, closed: 0 };

/** Stores what a run has to tell this kind of receiver, if anything. */
export async function enqueue(
  models: ModelStore,
  target: Target,
  task: Task,
  result: TaskResult & { readonly report?: string },
): Promise<void> {
  if (!hasFindings(result)) return;
  const { job, runId, report } = result;
  const [notification, alerts] = [task.notification?.(result), task.alerts?.(result) ?? []];
  if (!notification && !(target.isAlertmanager && alerts.length > 0)) return;
  const message: Message = { runId, at: Date.now(), report, notification, alerts };
  await models.create(job, target.queue + runId, pack(message), { temporary: true });
}

/** Sends what waits, oldest first. Returns how many messages still do, and why. */
export async function deliver(
  models: ModelStore,
  target: Target,
  job: string,
): Promise<{ waiting: number; reason?: string }> {
  const deadline = Date.now() + BUDGET;
  const messages = await loadMessages(models, job, target);
  let [waiting, failure]: [number, Failure | undefined] = [messages.length, undefined];
  for (const batch of target.isAlertmanager && waiting > 0 ? [messages] : messages.map((message) => [message])) {
    if (Date.now() > deadline) break;
    const content = target.isAlertmanager ? asAlerts(batch, job) : asChat(batch[0], job);
    const failed = content && (await post(target, content));
    failure = failed ?? failure;
    if (failed?.isOwnFault) continue;
    if (failed) break;
    for (const { runId } of batch) await models.delete(job, target.queue + runId);
    waiting -= batch.length;
  }
  return { waiting, reason: waiting > 0 ? (failure?.reason ?? "the receiver is slow") : undefined };
}

async function loadMessages(models: ModelStore, job: string, { queue }: Target): Promise<Message[]> {
  const messages: Message[] = [];
  for (const name of (await models.list(job, queue)).reverse()) {
    const read = async (): Promise<Message> => unpack(await models.get(job, name), `A message of job ${job}`);
    const message = await read().catch(ignoring(DamageError));
    if (message && Date.now() - message.at < KEPT) messages.push(message);
    else await models.delete(job, name);
  }
  return messages;
}

/** Slack takes `<!channel>` and `<url|words>` as markup, and Mattermost and Discord `@all`, unless it is broken up. */
const asPlain = (text: string): string =>
  text.replace(/[&<>@]/g, (sign) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[sign] ?? "@\u200b");

function asChat({ runId, report, notification }: Message, job: string): object | undefined {
  if (!notification) return undefined;
  const { subject, text, incidents } = notification;
  const paragraphs = [subject, shortened(text, LONGEST_TEXT), ...(report ? [`Report: ${report}`] : [])];
  return { text: asPlain(paragraphs.join("\n\n")), mrkdwn: false, job, runId, incidents };
}

/** Each alert in its latest state. One that was closed before it could be delivered as open is shown in passing. */
function asAlerts(messages: readonly Message[], job: string): object[] {
  const latest = new Map<string, Alert>();
  for (const alert of messages.flatMap(({ alerts }) => alerts)) {
    const key = JSON.stringify(alert.labels);
    latest.set(key, alert.state === "closed" && latest.has(key) ? { ...alert, state: "passing" } : alert);
  }
  const now = Date.now();
  return [...latest.values()].map(({ labels, annotations, state }) => ({
    labels: { ...labels, job_name: job },
    annotations: Object.fromEntries(Object.entries(annotations).map(([name, text]) => [name, asPlain(text)])),
    // Alertmanager keeps the earlier start of an alert that it has.
    startsAt: new Date(now - SECOND).toISOString(),
    endsAt: new Date(now + LASTS[state]).toISOString(),
  }));
}
