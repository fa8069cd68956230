import { Token } from "aws-cdk-lib";
import { type Job, type JobProps, keepsHistory } from "../shared/cloud/deployment.ts";
import { DAY, parseDuration } from "../shared/core/duration.ts";
import { InputError } from "../shared/core/errors.ts";
import { check, choice, refusal, text } from "../shared/core/settings/kinds.ts";
import { telling } from "../shared/core/settings/telling.ts";
import { checkCloudWatchSettings } from "../shared/pull/settings.ts";
import { DEFAULT_TASK, parseSettings, TASKS, taskNamed } from "../shared/tasks/registry.ts";
import { scheduleFault } from "./schedule.ts";

const TASK = choice(TASKS.filter(({ appliesModel }) => !appliesModel).map(({ name }) => name));
const INTERVAL = text("LENGTH", "a length of time from 0s to 1d, such as 15m", (span) => parseDuration(span) <= DAY);
const LOOKBACK = text("LENGTH", "a length of time such as 30d", (span) => parseDuration(span) > 0);

export function checkJob(name: string, given: JobProps): Job {
  const props = withImpliedHistory(given);
  const { task = DEFAULT_TASK, prefix, source, onDrop = "run", minInterval, schedule, lookback, ...settings } = props;
  check("task", task, TASK);
  const applying = TASKS.filter(({ appliesModel }) => appliesModel?.of === task).map(({ name }) => name);
  check("onDrop", onDrop, choice(["run", ...applying, "none"]));
  check("minInterval", minInterval, INTERVAL);
  check("lookback", lookback, LOOKBACK);
  const fault = schedule === undefined ? undefined : scheduleFault(schedule);
  if (fault) throw refusal("schedule", schedule, fault);
  const spans = [...(lookback === undefined ? [] : ["lookback"]), ...(keepsHistory({ settings }) ? ["history"] : [])];
  if (taskNamed(task).incremental && spans.length > 0) {
    throw new InputError(`A ${task} job reads each file once, however old, so it takes no ${spans[0]}. Leave it out.`);
  }
  if (spans.length > 1) throw new InputError("history already says how far back a run looks. Leave out lookback.");
  if (Token.isUnresolved(JSON.stringify([settings, source]))) {
    throw new InputError(
      "Settings cannot hold values that are known only at deployment. Give join as a key in the input bucket.",
    );
  }
  const local = Object.keys(telling).find((name) => name in settings);
  if (local) throw new InputError(`${local} is for the command line. On AWS, give the construct's prop notify.`);
  parseSettings(settings);
  // A history is for files that never stop, and each of its runs works through all of it.
  const usualInterval = keepsHistory({ settings }) ? "15m" : "5m";
  const job = { task, minInterval: minInterval ?? usualInterval, schedule, lookback, settings };
  return source === undefined
    ? { ...job, onDrop, prefix: checkPrefix(name, prefix) }
    : { ...job, onDrop: "none", source: checkSource(props) };
}

/**
 * A dropped file may hold only a part of a chunk, such as an hour of a day, and cannot then be predicted alone. A job
 * that says how far back it looks keeps that much as its history, in which a chunk waits for the rest.
 */
function withImpliedHistory(props: JobProps): JobProps {
  const { chunk, onDrop = "run", lookback, history } = props;
  const isImplied = chunk !== undefined && history === undefined && onDrop !== "run" && onDrop !== "none";
  return isImplied && parseDuration(lookback ?? "") > 0 ? { ...props, history: lookback, lookback: undefined } : props;
}

/** With the `/` at its end. */
function checkPrefix(job: string, prefix = job): string {
  // IAM would take *, ? and $ as patterns.
  const isFolder = typeof prefix === "string" && !/^\/|^s3:|[*?$]/.test(prefix) && !Token.isUnresolved(prefix);
  if (!isFolder)
    throw refusal("prefix", prefix, 'a folder within the input bucket, as in "metrics/cpu/", without *, ? or $');
  return prefix === "" || prefix.endsWith("/") ? prefix : `${prefix}/`;
}

function checkSource({ source, history, schedule, prefix, onDrop = "none" }: JobProps): Job["source"] {
  const { cloudwatch, ...others } = Object(source);
  const example = '{"cloudwatch": {"namespace": "AWS/EC2", "metrics": ["CPUUtilization"]}}';
  if (typeof cloudwatch !== "object" || Object.keys(others).length > 0)
    throw refusal("source", source, `it as in ${example}`);
  if (schedule === undefined)
    throw new InputError('A source is pulled on the job\'s schedule. Add one, as in "schedule": "cron(0 7 * * ? *)".');
  if (!keepsHistory({ settings: { history } }))
    throw new InputError('A source is pulled into the job\'s history. Say how much to keep, as in "history": "14d".');
  if (prefix !== undefined || onDrop !== "none")
    throw new InputError("A job with a source reads no folder. Leave out prefix and onDrop.");
  return checkCloudWatchSettings({ last: history, ...cloudwatch }, (setting) => `source.cloudwatch.${setting}`);
}
