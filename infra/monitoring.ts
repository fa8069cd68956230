import { Duration } from "aws-cdk-lib";
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  LogQueryWidget,
  MathExpression,
  Metric,
  TreatMissingData,
} from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { Function as Lambda } from "aws-cdk-lib/aws-lambda";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import { Construct } from "constructs";
import { METRICS, SOURCE } from "../shared/cloud/deployment.ts";
import type { Triggers } from "./triggers.ts";

interface MonitoringProps {
  readonly name: string;
  readonly machine: StateMachine;
  readonly worker: Lambda;
  readonly triggers: Triggers;
  readonly alarmTopic?: ITopic;
}

/** docs/operate.md says what to do about each alarm. */
export class Monitoring extends Construct {
  readonly alarms: readonly Alarm[];

  constructor(scope: Construct, id: string, { name, machine, worker, triggers, alarmTopic }: MonitoringProps) {
    super(scope, id);
    const own = (metricName: string): Metric =>
      new Metric({ namespace: SOURCE, metricName, dimensionsMap: { service: name }, statistic: "Sum" });
    const unfinished = new MathExpression({
      label: "Failed or timed out",
      expression: "FILL(failed, 0) + FILL(late, 0)",
      usingMetrics: { failed: machine.metricFailed(), late: machine.metricTimedOut() },
    });
    const longestTask = worker.metricDuration({ statistic: "Maximum" });
    const deadLetters = triggers.deadLetters.metricApproximateNumberOfMessagesVisible();
    const oldestEvent = triggers.queue.metricApproximateAgeOfOldestMessage();
    // Longer than the time between tries, so that the alarm stays on.
    const undelivered = own(METRICS.undelivered).with({ period: Duration.minutes(30) });

    const alarms: Record<string, [metric: IMetric, threshold: number, meaning: string]> = {
      RunFailed: [unfinished, 1, "A run failed. The dashboard and its Run Failed event give the reason."],
      DeadLetters: [deadLetters, 1, "An event could not be handled. See the starter's log, then redrive it."],
      EventsWaiting: [oldestEvent, Duration.minutes(30).toSeconds(), "The starter is failing or throttled."],
      TaskNearTimeout: [longestTask, Duration.minutes(12).toMilliseconds(), "A task took over 12 of its 15 minutes."],
      FileIgnored: [own(METRICS.ignored), 1, "A dropped file started no run. The starter's log names it."],
      Undelivered: [undelivered, 1, "A message or an event was refused, and waits. The starter's log says why."],
    };
    this.alarms = Object.entries(alarms).map(([id, [metric, threshold, meaning]]) => {
      const alarmDescription = `${meaning} What to do: ${id} in seriesflock's docs/operate.md.`;
      const treatMissingData = TreatMissingData.NOT_BREACHING;
      return new Alarm(this, id, { metric, threshold, evaluationPeriods: 1, treatMissingData, alarmDescription });
    });
    if (alarmTopic) for (const alarm of this.alarms) alarm.addAlarmAction(new SnsAction(alarmTopic));

    const graph = (title: string, left: IMetric[], right?: IMetric[]): GraphWidget =>
      new GraphWidget({ title, left, right, width: 8 });
    const endings = new LogQueryWidget({
      title: "Recent runs",
      width: 24,
      logGroupNames: [triggers.starter.logGroup.logGroupName],
      queryLines: [
        "fields @timestamp, job, runId, message, seconds, estimatedDollars, reason",
        'filter message in ["Run Finished", "Run Failed"]',
        "sort @timestamp desc",
        "limit 50",
      ],
    });
    new Dashboard(this, "Dashboard", {
      defaultInterval: Duration.days(7),
      widgets: [
        [new AlarmStatusWidget({ alarms: [...this.alarms], width: 24 })],
        [
          graph("Runs", [machine.metricSucceeded(), unfinished], [machine.metricTime()]),
          graph("Points read and set aside", [own(METRICS.points)], [own(METRICS.rejected)]),
          graph("Estimated cost in dollars", [own(METRICS.cost)]),
        ],
        [
          graph("Workers", [worker.metricInvocations(), worker.metricErrors(), worker.metricThrottles()]),
          graph("Longest task", [longestTask]),
          graph("Events", [deadLetters, own(METRICS.ignored)], [oldestEvent]),
        ],
        [endings],
      ],
    });
  }
}
