import { PublishCommand, type SNSClient } from "@aws-sdk/client-sns";
import type { RunRef } from "../core/names.ts";
import { shortened } from "../core/wording.ts";
import type { Notification } from "../engine/task.ts";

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
