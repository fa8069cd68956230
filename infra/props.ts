import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { ITopic } from "aws-cdk-lib/aws-sns";
import { DEFAULT_WORKER_CONFIG, type Job, type JobProps, type WorkerConfig } from "../shared/cloud/deployment.ts";
import { InputError } from "../shared/core/errors.ts";
import { checkJobName } from "../shared/core/names.ts";
import { withoutUndefined } from "../shared/core/settings/index.ts";
import { grouped, nearest, quoted } from "../shared/core/wording.ts";
import { expect, expectOneOf } from "./expect.ts";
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

const RANGES = { concurrency: [1, 40], memoryMiB: [1024, 10_240], debounceSeconds: [1, 300], scanLimitGiB: [1, 1e6] };
const DEFAULTS = { ...DEFAULT_WORKER_CONFIG, debounceSeconds: 20, scanLimitGiB: 10 };
const KEYS = [...Object.keys(DEFAULTS), "jobs", "inputBucket", "name", "alarmTopic", "notify"];

export type CheckedProps = Omit<SeriesFlockProps, "jobs"> & typeof DEFAULTS & { readonly jobs: Record<string, Job> };

/** Props may come from a JSON file, which no compiler has seen. */
export function checkProps(given: SeriesFlockProps): CheckedProps {
  const unknown = Object.keys(given).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    const meant = nearest(unknown, KEYS);
    const cure = meant ? `Did you mean "${meant}"?` : 'A job\'s settings go under "jobs", then its name.';
    throw new InputError(`SeriesFlock has no prop ${quoted(unknown)}. ${cure}`);
  }
  const props = { ...DEFAULTS, ...(withoutUndefined(given) as SeriesFlockProps) };
  for (const [key, [min, max]] of Object.entries(RANGES)) {
    const value = props[key as keyof typeof RANGES];
    expect(
      key,
      value,
      Number.isInteger(value) && value >= min && value <= max,
      `a whole number from ${grouped(min)} to ${grouped(max)}`,
    );
  }
  const { architecture, name, inputBucket, alarmTopic, jobs = { default: {} } } = props;
  expectOneOf("architecture", architecture, ["x86_64", "arm64"]);
  expect("name", name, name === undefined || /^[a-z][a-z0-9_]{0,99}$/.test(name), "lower-case letters, digits and _");
  expect("inputBucket", inputBucket, typeof inputBucket !== "string", "a Bucket construct, from a CDK app of your own");
  expect("alarmTopic", alarmTopic, typeof alarmTopic !== "string", "a Topic construct, from a CDK app of your own");
  if (props.notify !== undefined) checkNotify(props.notify);
  const checked = Object.entries(jobs).map(([job, settings]) => {
    checkJobName(job);
    try {
      return [job, checkJob(job, settings)];
    } catch (cause) {
      throw cause instanceof InputError ? new InputError(`In job ${job}: ${cause.message}`, { cause }) : cause;
    }
  });
  expect("jobs", jobs, checked.length > 0 && !Array.isArray(jobs), 'at least one job by name, as in {"cpu": {}}');
  return { ...props, jobs: Object.fromEntries(checked) };
}

function checkNotify(notify: NotifyProps): void {
  const { emails = [], topic, webhook, ...others } = Object(notify);
  // These refusals must not quote a URL.
  if (
    /:\/\//.test(JSON.stringify([typeof notify === "string" && notify, others, typeof webhook === "string" && webhook]))
  )
    throw new InputError('A webhook\'s URL is a secret. Keep it in Secrets Manager, and give {"webhook": "its name"}.');
  const wanted = '{"emails": ["you@example.com"]}, a topic or a webhook';
  expect("notify.topic", topic, typeof topic !== "string", "a Topic construct, from a CDK app of your own");
  const isList = Array.isArray(emails) && emails.every((email) => /^[^\s@,]+@[^\s@,]+$/.test(email));
  expect("notify.emails", emails, isList, 'a list of addresses, as in ["you@example.com"]');
  const isKnown = typeof notify === "object" && Object.keys(others).length === 0;
  expect(
    "notify",
    topic || webhook ? others : notify,
    isKnown && Boolean(emails.length > 0 || topic || webhook),
    wanted,
  );
}
