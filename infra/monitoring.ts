import { Duration } from "aws-cdk-lib";
import * as cw from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import type { Function as Lambda } from "aws-cdk-lib/aws-lambda";
import type { StateMachine } from "aws-cdk-lib/aws-stepfunctions";
import type { Construct } from "constructs";
import { METRICS, SOURCE } from "../shared/cloud/deployment.ts";
import type { Setup } from "./handler.ts";
import type { Triggers } from "./triggers.ts";

type Watched = Triggers & { readonly machine: StateMachine; readonly worker: Lambda };

/** Returns the alarms. docs/operate.md says what to do about each. */
export function addMonitoring(scope: Construct, { deployment, alarmTopic }: Setup, watched: Watched): cw.Alarm[] {
  const { machine, worker, starter, queue } = watched;
  const own = (metricName: string): cw.Metric =>
    new cw.Metric({ namespace: SOURCE, metricName, dimensionsMap: { service: deployment.name }, statistic: "Sum" });
  const unfinished = new cw.MathExpression({
    label: "Failed or timed out",
    expression: "FILL(failed, 0) + FILL(late, 0)",
    usingMetrics: { failed: machine.metricFailed(), late: machine.metricTimedOut() },
  });
  const longestTask = worker.metricDuration({ statistic: "Maximum" });
  const deadLetters = watched.deadLetters.metricApproximateNumberOfMessagesVisible();
  const oldestEvent = queue.metricApproximateAgeOfOldestMessage();
  // Longer than the time between tries, so that the alarm stays on.
  const undelivered = own(METRICS.undelivered).with({ period: Duration.minutes(30) });

  const meanings: Record<string, [metric: cw.IMetric, threshold: number, meaning: string]> = {
    RunFailed: [unfinished, 1, "A run failed. The dashboard and its Run Failed event give the reason."],
    DeadLetters: [deadLetters, 1, "An event could not be handled. See the starter's log, then redrive it."],
    EventsWaiting: [oldestEvent, Duration.minutes(30).toSeconds(), "The starter is failing or throttled."],
    TaskNearTimeout: [longestTask, Duration.minutes(12).toMilliseconds(), "A task took over 12 of its 15 minutes."],
    FileIgnored: [own(METRICS.ignored), 1, "A dropped file started no run. The starter's log names it."],
    Undelivered: [undelivered, 1, "A message or an event was refused, and waits. The starter's log says why."],
  };
  const alarms = Object.entries(meanings).map(([id, [metric, threshold, meaning]]) => {
    const alarmDescription = `${meaning} What to do: ${id} in seriesflock's docs/operate.md.`;
    const treatMissingData = cw.TreatMissingData.NOT_BREACHING;
    return new cw.Alarm(scope, id, { metric, threshold, evaluationPeriods: 1, treatMissingData, alarmDescription });
  });
  if (alarmTopic) for (const alarm of alarms) alarm.addAlarmAction(new SnsAction(alarmTopic));

  const graph = (title: string, left: cw.IMetric[], right?: cw.IMetric[]): cw.GraphWidget =>
    new cw.GraphWidget({ title, left, right, width: 8 });
  const endings = new cw.LogQueryWidget({
    title: "Recent runs",
    width: 24,
    logGroupNames: [starter.logGroup.logGroupName],
    queryLines: [
      "fields @timestamp, job, runId, message, seconds, estimatedDollars, reason",
      'filter message in ["Run Finished", "Run Failed"]',
      "sort @timestamp desc",
      "limit 50",
    ],
  });
  new cw.Dashboard(scope, "Dashboard", {
    defaultInterval: Duration.days(7),
    widgets: [
      [new cw.AlarmStatusWidget({ alarms, width: 24 })],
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
  return alarms;
}
