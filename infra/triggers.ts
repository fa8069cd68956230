import { Duration, Stack, TimeZone } from "aws-cdk-lib";
import {
  EventBus,
  Match,
  Rule,
  type RuleProps,
  Schedule as RuleSchedule,
  RuleTargetInput,
} from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { type Function as Lambda, RecursiveLoop } from "aws-cdk-lib/aws-lambda";
import { SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import { ContextAttribute, Schedule, ScheduleExpression, ScheduleTargetInput } from "aws-cdk-lib/aws-scheduler";
import { SqsSendMessage } from "aws-cdk-lib/aws-scheduler-targets";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import {
  type Deployment,
  STARTER_SECONDS,
  type StarterConfig,
  type TimerMessage,
  VARIABLES,
  watchesFolder,
} from "../shared/cloud/deployment.ts";
import { SCRATCH } from "../shared/stores/keys.ts";
import { functionCode } from "./code.ts";
import { createHandler } from "./handler.ts";
import type { Notify } from "./notify.ts";
import { encodedKey, inPatterns, outermost } from "./prefixes.ts";
import type { CheckedProps } from "./props.ts";
import type { Storage } from "./storage.ts";

/** On a quiet queue, Lambda may take this long over a batching window however short it is set. */
const SHORTEST_WINDOW_SECONDS = 20;
const SAFE_QUEUE = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true, retentionPeriod: Duration.days(14) };

interface TriggersProps extends Pick<CheckedProps, "jobs" | "debounceSeconds" | "inputBucket"> {
  readonly deployment: Deployment;
  readonly storage: Storage;
  readonly machine: StateMachine;
  readonly notify?: Notify;
  /** The deployment as `--stack` names it. */
  readonly stack: string;
}

/** Drops, schedules and the ends of runs all go through one queue to the starter, which decides what runs next. */
export class Triggers extends Construct {
  readonly starter: Lambda;
  readonly queue: Queue;
  readonly deadLetters: Queue;

  constructor(scope: Construct, id: string, props: TriggersProps) {
    super(scope, id);
    const { jobs, debounceSeconds, inputBucket, storage, machine } = props;
    this.deadLetters = new Queue(this, "DeadLetters", SAFE_QUEUE);
    this.queue = new Queue(this, "Queue", {
      ...SAFE_QUEUE,
      // As Lambda advises, so that a throttled batch is retried before it comes round again.
      visibilityTimeout: Duration.seconds(6 * STARTER_SECONDS + debounceSeconds),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 5 },
    });
    this.starter = this.#createStarter(props);

    // In its own bucket a file outside every job's folder is a mistake worth reporting; in a shared one it is not.
    const folders = inputBucket ? Object.values(jobs).flatMap((job) => (watchesFolder(job) ? job.prefix : [])) : [""];
    for (const [i, prefixes] of inPatterns(outermost([...folders, ...folders.map(encodedKey)])).entries()) {
      const object = prefixes.includes("") ? undefined : { key: prefixes.flatMap((prefix) => Match.prefix(prefix)) };
      this.#forward(i === 0 ? "Drops" : `Drops${i + 1}`, {
        eventPattern: {
          source: ["aws.s3"],
          detailType: ["Object Created"],
          detail: { bucket: { name: [storage.input.bucketName] }, ...(object && { object }) },
        },
      });
    }
    this.#forward("Endings", {
      eventPattern: {
        source: ["aws.states"],
        detailType: ["Step Functions Execution Status Change"],
        detail: { stateMachineArn: [machine.stateMachineArn], status: ["SUCCEEDED", "FAILED", "TIMED_OUT", "ABORTED"] },
      },
    });
    // An ending that Step Functions fails to report would leave requests waiting, and a lost drop a file unread.
    this.#forward("Sweep", { schedule: RuleSchedule.rate(Duration.minutes(15)) }, { sweep: true });

    for (const [job, { schedule, settings }] of Object.entries(jobs)) {
      if (schedule === undefined) continue;
      const cue: TimerMessage = { schedule: job, time: ContextAttribute.scheduledTime };
      new Schedule(this, `Schedule-${job}`, {
        description: `Runs the job ${job}`,
        schedule: ScheduleExpression.expression(schedule, TimeZone.of(settings.timezone ?? "UTC")),
        target: new SqsSendMessage(this.queue, {
          input: ScheduleTargetInput.fromObject(cue),
          deadLetterQueue: this.deadLetters,
        }),
      });
    }
  }

  #createStarter({ jobs, debounceSeconds, deployment, storage, machine, notify, stack }: TriggersProps): Lambda {
    const hasWindow = debounceSeconds >= SHORTEST_WINDOW_SECONDS;
    const config: StarterConfig = {
      stateMachine: machine.stateMachineArn,
      queueUrl: this.queue.queueUrl,
      topic: notify?.topic?.topicArn,
      webhook: notify?.webhook,
      stack,
      holdSeconds: hasWindow ? 0 : debounceSeconds,
    };
    const starter = createHandler(this, deployment, {
      description: "Starts the runs of seriesflock, and announces their ends",
      code: functionCode(this, "starter", jobs),
      environment: { [VARIABLES.starter]: Stack.of(this).toJsonString(config) },
      // The end of one run starts the next, for as long as requests wait. Lambda must not take that for a runaway loop.
      recursiveLoop: RecursiveLoop.ALLOW,
      memorySize: 512,
      timeout: Duration.seconds(STARTER_SECONDS),
    });
    // Without a window, a batch holds at most 10 messages.
    const batching = hasWindow
      ? { batchSize: 500, maxBatchingWindow: Duration.seconds(debounceSeconds) }
      : { batchSize: 10 };
    starter.addEventSource(
      new SqsEventSource(this.queue, { ...batching, maxConcurrency: 2, reportBatchItemFailures: true }),
    );
    this.queue.grant(starter, "sqs:SendMessage");
    notify?.grantPublish(starter);
    storage.grantCommon(starter);
    storage.grantObjects(starter, storage.results, SCRATCH, ["s3:DeleteObject"]);
    machine.grantStartExecution(starter);
    machine.grantExecution(starter, "states:DescribeExecution");
    const bus = Stack.of(this).formatArn({ service: "events", resource: "event-bus", resourceName: "default" });
    EventBus.fromEventBusArn(this, "Bus", bus).grantPutEventsTo(starter);
    return starter;
  }

  #forward(id: string, when: RuleProps, cue?: TimerMessage): void {
    const message = cue && RuleTargetInput.fromObject(cue);
    new Rule(this, id, {
      ...when,
      targets: [new SqsQueue(this.queue, { message, deadLetterQueue: this.deadLetters })],
    });
  }
}
