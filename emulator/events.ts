import { createHash } from "node:crypto";
import { type Call, errorReply, jsonReply, type Reply } from "./gateway.ts";
import type { Lambda } from "./lambda.ts";
import type { Template } from "./template.ts";

interface Rule {
  readonly EventPattern?: object;
  readonly Targets: readonly { readonly Arn: string; readonly Input?: string }[];
}

interface Message {
  readonly messageId: string;
  readonly body: string;
  receives: number;
}

/** The part of EventBridge's pattern language that the construct uses. */
function matches(pattern: unknown, value: unknown): boolean {
  if (Array.isArray(pattern))
    return pattern.some((choice) => (choice.prefix ? String(value).startsWith(choice.prefix) : choice === value));
  return Object.entries(pattern as object).every(([key, inner]) => matches(inner, Object(value)[key]));
}

/** The synthesized rules and schedules, and the queue that they fill. Nothing reaches the starter until `deliver`. */
export class Events {
  readonly deadLetters: string[] = [];
  /** What the starter has sent itself with a delay. It arrives at `release`. */
  readonly delayed: { readonly body: string; readonly seconds: number }[] = [];
  #queue: Message[] = [];
  readonly #template: Template;
  readonly #starter: Lambda;
  readonly #rules: readonly Rule[];
  readonly #batchSize: number;
  readonly #maxReceives: number;

  constructor(template: Template, starter: Lambda) {
    const [{ EventSourceArn, BatchSize }] = template.all<{ EventSourceArn: string; BatchSize: number }>(
      "Lambda::EventSourceMapping",
    );
    const queues = template.all<{ RedrivePolicy: { maxReceiveCount: number } }>("SQS::Queue");
    this.#template = template;
    this.#starter = starter;
    this.#rules = template.all<Rule>("Events::Rule").filter(({ Targets }) => Targets[0].Arn === EventSourceArn);
    this.#batchSize = BatchSize;
    this.#maxReceives = queues.find(({ arn }) => arn === EventSourceArn)?.RedrivePolicy.maxReceiveCount ?? 0;
  }

  get waiting(): number {
    return this.#queue.length;
  }

  publish(event: object): void {
    for (const { EventPattern } of this.#rules)
      if (EventPattern && matches(EventPattern, event)) this.enqueue(JSON.stringify(event));
  }

  fireSchedule(job: string, time: string): void {
    for (const { Target } of this.#template.all<{ Target: { Input: string } }>("Scheduler::Schedule")) {
      if (JSON.parse(Target.Input).schedule === job)
        this.enqueue(Target.Input.replace("<aws.scheduler.scheduled-time>", time));
    }
  }

  fireSweep(): void {
    for (const { EventPattern, Targets } of this.#rules) if (!EventPattern) this.enqueue(Targets[0].Input ?? "");
  }

  enqueue(body: string): void {
    this.#queue.push({ messageId: crypto.randomUUID(), body, receives: 0 });
  }

  /** Ends the delay of every delayed message. */
  release(): void {
    for (const { body } of this.delayed.splice(0)) this.enqueue(body);
  }

  /** Takes SQS's SendMessage. */
  async serve(call: Call): Promise<Reply> {
    const { MessageBody: body, DelaySeconds: seconds = 0 } = call.input as {
      MessageBody: string;
      DelaySeconds?: number;
    };
    if (!Number.isInteger(seconds) || seconds < 0 || seconds > 900)
      return errorReply(call, "InvalidParameterValue", `DelaySeconds cannot be ${seconds}`);
    this.delayed.push({ body, seconds });
    return jsonReply({
      MessageId: crypto.randomUUID(),
      MD5OfMessageBody: createHash("md5").update(body).digest("hex"),
    });
  }

  /** Gives the starter one batch. */
  async deliver(size = this.#batchSize): Promise<void> {
    const batch = this.#queue.splice(0, size);
    const { result, error } = await this.#starter.invoke({ Records: batch });
    const { batchItemFailures = [] } = (result ?? {}) as { batchItemFailures?: { itemIdentifier: string }[] };
    for (const message of batch) {
      if (!error && !batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === message.messageId)) continue;
      if (++message.receives < this.#maxReceives) this.#queue.push(message);
      else this.deadLetters.push(message.body);
    }
  }
}
