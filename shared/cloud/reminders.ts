import { SendMessageCommand, type SQSClient } from "@aws-sdk/client-sqs";
import { MINUTE, SECOND } from "../core/duration.ts";
import type { ModelStore } from "../stores/stores.ts";
import type { Reminder } from "./deployment.ts";
import { doOnce } from "./once.ts";

/** The longest that SQS holds a message back. */
const MAX_DELAY = 15 * MINUTE;

/** Lets the starter put something off, by a delayed message to its own queue. */
export class Reminders {
  readonly #client: SQSClient;
  readonly #queueUrl: string;
  readonly #models: ModelStore;

  constructor(client: SQSClient, queueUrl: string, models: ModelStore) {
    this.#client = client;
    this.#queueUrl = queueUrl;
    this.#models = models;
  }

  /** Asking again sends no second message. A long wait takes several, at times that every caller agrees on. */
  async set({ job, runId }: Pick<Reminder, "job" | "runId">, due: number, now: number): Promise<void> {
    const at = due - MAX_DELAY * (Math.ceil((due - now) / MAX_DELAY) - 1);
    const reminder: Reminder = { remindAt: at, job, runId };
    await doOnce(this.#models, job, `reminders/${at}/${runId ?? "drops"}`, () =>
      this.#client.send(
        new SendMessageCommand({
          QueueUrl: this.#queueUrl,
          MessageBody: JSON.stringify(reminder),
          DelaySeconds: Math.ceil((at - now) / SECOND),
        }),
      ),
    );
  }
}
