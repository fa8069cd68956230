import { GetSecretValueCommand, type SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { PublishCommand, type SNSClient } from "@aws-sdk/client-sns";
import type { RunRef } from "../core/names.ts";
import { shortened } from "../core/wording.ts";
import type { TaskResult } from "../engine/run-summary.ts";
import type { Notification } from "../engine/task.ts";
import { deliver, enqueue } from "../notify/delivery.ts";
import { targetOf } from "../notify/webhook.ts";
import type { ModelStore } from "../stores/stores.ts";
import type { RunRecord } from "../tables/records.ts";
import { taskNamed } from "../tasks/registry.ts";
import { doOnce } from "./once.ts";

/** SNS takes a subject of under 100 characters on one line, and a message of 256 KiB. */
const MAX_SUBJECT = 99;
const MAX_TEXT = 50_000;

/** Sends people a task's message about a run, by way of the topic of `notify`. */
export class Notifier {
  readonly #client: SNSClient;
  readonly #topicArn: string;
  readonly #stack: string;

  /** `stack` is the deployment as `--stack` names it. */
  constructor(client: SNSClient, topicArn: string, stack: string) {
    this.#client = client;
    this.#topicArn = topicArn;
    this.#stack = stack;
  }

  async send({ job, runId }: RunRef, { subject, text }: Notification, report: string | undefined): Promise<void> {
    const where = `Report: ${report}\nTo open it: seriesflock report --stack ${this.#stack} --job ${job} --run ${runId} --open`;
    await this.#client.send(
      new PublishCommand({
        TopicArn: this.#topicArn,
        Subject: asSubject(subject),
        Message: [shortened(text.trimEnd(), MAX_TEXT), ...(report ? [where] : [])].join("\n\n"),
        ...(this.#topicArn.endsWith(".fifo") && { MessageGroupId: job, MessageDeduplicationId: `${job}-${runId}` }),
      }),
    );
  }
}

/** Posts a run's incidents to the URL in the secret of `notify.webhook`, which is read anew each time. */
export class Webhook {
  readonly #client: SecretsManagerClient;
  readonly #secret: string;

  constructor(client: SecretsManagerClient, secret: string) {
    this.#client = client;
    this.#secret = secret;
  }

  /** Fails while any message of the job waits, so that it is called again. */
  async send(
    models: ModelStore,
    { job, runId, task: name, result }: RunRecord<TaskResult>,
    report?: string,
  ): Promise<void> {
    const task = taskNamed(name);
    if (!task.alerts) return;
    const { SecretString = "" } = await this.#client.send(new GetSecretValueCommand({ SecretId: this.#secret }));
    const target = targetOf(SecretString);
    if (!target) throw new Error(`The secret ${this.#secret} must hold a URL as plain text, and nothing else.`);
    await doOnce(models, job, `announced/${runId}/webhook`, () => enqueue(models, target, task, { ...result, report }));
    const { reason } = await deliver(models, target, job);
    if (reason) throw new Error(`The webhook did not take a message (${reason}).`);
  }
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
