import { Duration, Stack, TimeZone } from "aws-cdk-lib";
import * as events from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { type Function as Lambda, RecursiveLoop } from "aws-cdk-lib/aws-lambda";
import { SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import { ContextAttribute, Schedule, ScheduleExpression, ScheduleTargetInput } from "aws-cdk-lib/aws-scheduler";
import { SqsSendMessage } from "aws-cdk-lib/aws-scheduler-targets";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import type { Construct } from "constructs";
import type { StarterConfig, TimerMessage } from "../shared/cloud/deployment.ts";
import { STARTER_SECONDS, VARIABLES, watchesFolder } from "../shared/cloud/deployment.ts";
import { SCRATCH } from "../shared/stores/keys.ts";
import { addHandler, type Setup } from "./handler.ts";
import { grantTopicKey, type Receivers } from "./notify.ts";
import { encodedKey, inPatterns, outermost } from "./prefixes.ts";
import { grantStorage } from "./storage.ts";

/** On a quiet queue, Lambda may take this long over a batching window however short it is set. */
const SHORTEST_WINDOW_SECONDS = 20;
const SAFE_QUEUE = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true, retentionPeriod: Duration.days(14) };

interface StarterSetup extends Setup, Receivers {
  readonly machine: StateMachine;
  /** The deployment as `--stack` names it. */
  readonly stack: string;
}

export type Triggers = Readonly<{ starter: Lambda; queue: Queue; deadLetters: Queue }>;

function onEvent(source: string, type: string, detail: object): events.RuleProps {
  return { eventPattern: { source: [source], detailType: [type], detail } };
}

/** Drops, schedules and the ends of runs all go through one queue to the starter, which decides what runs next. */
export function addTriggers(scope: Construct, setup: StarterSetup): Triggers {
  const { jobs, debounceSeconds, inputBucket, storage, machine } = setup;
  const deadLetters = new Queue(scope, "DeadLetters", SAFE_QUEUE);
  const queue = new Queue(scope, "Queue", {
    ...SAFE_QUEUE,
    // As Lambda advises, so that a throttled batch is retried before it comes round again.
    visibilityTimeout: Duration.seconds(6 * STARTER_SECONDS + debounceSeconds),
    deadLetterQueue: { queue: deadLetters, maxReceiveCount: 5 },
  });
  const starter = addStarter(scope, queue, setup);
  function forward(id: string, when: events.RuleProps, cue?: TimerMessage): void {
    const message = cue && events.RuleTargetInput.fromObject(cue);
    new events.Rule(scope, id, { ...when, targets: [new SqsQueue(queue, { message, deadLetterQueue: deadLetters })] });
  }

  // In its own bucket a file outside every job's folder is a mistake worth reporting; in a shared one it is not.
  const folders = inputBucket ? Object.values(jobs).flatMap((job) => (watchesFolder(job) ? job.prefix : [])) : [""];
  for (const [i, prefixes] of inPatterns(outermost([...folders, ...folders.map(encodedKey)])).entries()) {
    const object = { key: prefixes.map((prefix) => ({ prefix })) };
    const detail = { bucket: { name: [storage.input.bucketName] }, ...(!prefixes.includes("") && { object }) };
    forward(i === 0 ? "Drops" : `Drops${i + 1}`, onEvent("aws.s3", "Object Created", detail));
  }
  const ended = { stateMachineArn: [machine.stateMachineArn], status: ["SUCCEEDED", "FAILED", "TIMED_OUT", "ABORTED"] };
  forward("Endings", onEvent("aws.states", "Step Functions Execution Status Change", ended));
  // An ending that Step Functions fails to report would leave requests waiting, and a lost drop a file unread.
  forward("Sweep", { schedule: events.Schedule.rate(Duration.minutes(15)) }, { sweep: true });

  for (const [job, { schedule, settings }] of Object.entries(jobs)) {
    if (schedule === undefined) continue;
    const cue: TimerMessage = { schedule: job, time: ContextAttribute.scheduledTime };
    new Schedule(scope, `Schedule-${job}`, {
      description: `Runs the job ${job}`,
      schedule: ScheduleExpression.expression(schedule, TimeZone.of(settings.timezone ?? "UTC")),
      target: new SqsSendMessage(queue, {
        input: ScheduleTargetInput.fromObject(cue),
        deadLetterQueue: deadLetters,
      }),
    });
  }
  return { starter, queue, deadLetters };
}

function addStarter(scope: Construct, queue: Queue, setup: StarterSetup): Lambda {
  const { debounceSeconds, machine, notify, topic, secret, stack } = setup;
  const hasWindow = debounceSeconds >= SHORTEST_WINDOW_SECONDS;
  const config: StarterConfig = {
    stateMachine: machine.stateMachineArn,
    queueUrl: queue.queueUrl,
    topic: topic?.topicArn,
    webhook: secret?.secretFullArn ?? secret?.secretName,
    stack,
    holdSeconds: hasWindow ? 0 : debounceSeconds,
  };
  const starter = addHandler(scope, "starter", setup, {
    description: "Starts the runs of seriesflock, and announces their ends",
    environment: { [VARIABLES.starter]: Stack.of(scope).toJsonString(config) },
    // The end of one run starts the next, for as long as requests wait. Lambda must not take that for a runaway loop.
    recursiveLoop: RecursiveLoop.ALLOW,
    memorySize: 512,
    timeout: Duration.seconds(STARTER_SECONDS),
  });
  // Without a window, a batch holds at most 10 messages.
  const batching = hasWindow
    ? { batchSize: 500, maxBatchingWindow: Duration.seconds(debounceSeconds) }
    : { batchSize: 10 };
  starter.addEventSource(new SqsEventSource(queue, { ...batching, maxConcurrency: 2, reportBatchItemFailures: true }));
  queue.grant(starter, "sqs:SendMessage");
  secret?.grantRead(starter);
  topic?.grantPublish(starter);
  if (notify?.topic) grantTopicKey(starter, notify.topic);
  grantStorage(starter, setup, SCRATCH, ["s3:DeleteObject"]);
  machine.grantStartExecution(starter);
  machine.grantExecution(starter, "states:DescribeExecution");
  const bus = Stack.of(scope).formatArn({ service: "events", resource: "event-bus", resourceName: "default" });
  events.EventBus.fromEventBusArn(scope, "Bus", bus).grantPutEventsTo(starter);
  return starter;
}
