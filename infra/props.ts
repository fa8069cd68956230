import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import * as z from "zod";
import { DEFAULT_WORKER_CONFIG, type Job, type JobProps, type WorkerConfig } from "../shared/cloud/deployment.ts";
import { InputError } from "../shared/core/errors.ts";
import { checkJobName } from "../shared/core/names.ts";
import { withoutUndefined } from "../shared/core/settings/index.ts";
import { check, choice, type Kind, refusal, text, whole } from "../shared/core/settings/kinds.ts";
import { nearest, quoted } from "../shared/core/wording.ts";
import { checkJob } from "./job-props.ts";

export interface SeriesFlockProps {
  /**
   * The jobs by name. Each reads a folder of the input bucket, or pulls from its `source`.
   * @default - one job named `default`, with no settings
   */
  readonly jobs?: Readonly<Record<string, JobProps>>;
  /**
   * An existing bucket to read from, in the stack's region. Its EventBridge notifications are switched on, and the
   * functions may read only the jobs' folders and `join` files.
   * @default - a new bucket
   */
  readonly inputBucket?: IBucket;
  /**
   * Names the Glue database, the Athena workgroup, and this deployment in events and metrics.
   * @default - from the construct's path, as in `seriesflock_flock`
   */
  readonly name?: string;
  /**
   * How many workers one run uses at once, from 1 to 40.
   * @default 8
   */
  readonly concurrency?: number;
  /**
   * Each worker's memory, from 1,024 to 10,240. A new account may allow only 3,008.
   * @default 3008
   */
  readonly memoryMiB?: number;
  /**
   * The functions' processor. For one that differs from this machine's, synthesis installs DuckDB's binary with npm.
   * @default "x86_64"
   */
  readonly architecture?: WorkerConfig["architecture"];
  /**
   * How long events gather before a run starts, so that a burst of files makes one run. From 1 to 300.
   * @default 20
   */
  readonly debounceSeconds?: number;
  /**
   * Athena cancels a query that scans more than this.
   * @default 10
   */
  readonly scanLimitGiB?: number;
  /**
   * Is told when an alarm goes off.
   * @default - alarms notify nobody
   */
  readonly alarmTopic?: ITopic;
  /**
   * Who gets one message for each run that has new incidents.
   * @default - nobody; there are only the `Incident Detected` events
   */
  readonly notify?: NotifyProps;
}

export interface NotifyProps {
  /**
   * Each is asked to confirm, by an email from AWS.
   * @default - none
   */
  readonly emails?: readonly string[];
  /**
   * The topic that the messages go to, and that `emails` are subscribed to.
   * @default - a new topic
   */
  readonly topic?: ITopic;
  /**
   * A secret in Secrets Manager, or its name or full ARN, whose value is a URL as `--notify` takes it.
   * @default - none
   */
  readonly webhook?: ISecret | string;
}

const construct = (type: string): Kind => ({
  schema: z.custom((value) => typeof value !== "string"),
  expects: `a ${type} construct, from a CDK app of your own`,
});

const KINDS: Readonly<Record<string, Kind>> = {
  concurrency: whole(1, 40),
  memoryMiB: whole(1024, 10_240),
  architecture: choice(["x86_64", "arm64"]),
  debounceSeconds: whole(1, 300),
  scanLimitGiB: whole(1, 1e6),
  name: text("NAME", "lower-case letters, digits and _", (name) => /^[a-z][a-z0-9_]{0,99}$/.test(name)),
  inputBucket: construct("Bucket"),
  alarmTopic: construct("Topic"),
};
const DEFAULTS = { ...DEFAULT_WORKER_CONFIG, debounceSeconds: 20, scanLimitGiB: 10 };

export type CheckedProps = Omit<SeriesFlockProps, "jobs"> & typeof DEFAULTS & { readonly jobs: Record<string, Job> };

/** Props may come from a JSON file, which no compiler has seen. */
export function checkProps({ jobs = { default: {} }, notify, ...given }: SeriesFlockProps): CheckedProps {
  const unknown = Object.keys(given).find((key) => !Object.hasOwn(KINDS, key));
  if (unknown !== undefined) {
    const meant = nearest(unknown, [...Object.keys(KINDS), "jobs", "notify"]);
    const cure = meant ? `Did you mean "${meant}"?` : 'A job\'s settings go under "jobs", then its name.';
    throw new InputError(`SeriesFlock has no prop ${quoted(unknown)}. ${cure}`);
  }
  for (const [key, value] of Object.entries(given)) check(key, value, KINDS[key]);
  if (notify !== undefined) checkNotify(notify);
  const checked = Object.entries(jobs).map(([job, settings]) => {
    checkJobName(job);
    try {
      return [job, checkJob(job, settings)];
    } catch (cause) {
      throw cause instanceof InputError ? new InputError(`In job ${job}: ${cause.message}`, { cause }) : cause;
    }
  });
  if (checked.length === 0 || Array.isArray(jobs))
    throw refusal("jobs", jobs, 'at least one job by name, as in {"cpu": {}}');
  return { ...DEFAULTS, ...withoutUndefined(given), notify, jobs: Object.fromEntries(checked) };
}

function checkNotify(notify: NotifyProps): void {
  const { emails = [], topic, webhook, ...others } = Object(notify);
  // These refusals must not quote a URL.
  const texts = [notify, webhook].filter((value) => typeof value === "string");
  if (JSON.stringify([texts, others]).includes("://"))
    throw new InputError('A webhook\'s URL is a secret. Keep it in Secrets Manager, and give {"webhook": "its name"}.');
  check("notify.topic", topic, construct("Topic"));
  if (!Array.isArray(emails) || !emails.every((email) => /^[^\s@,]+@[^\s@,]+$/.test(email)))
    throw refusal("notify.emails", emails, 'a list of addresses, as in ["you@example.com"]');
  if (Object.keys(others).length > 0 || !(emails.length > 0 || topic || webhook))
    throw refusal(
      "notify",
      topic || webhook ? others : notify,
      '{"emails": ["you@example.com"]}, a topic or a webhook',
    );
}
