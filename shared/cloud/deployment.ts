// What the construct, its functions and the command line must agree on.

import type { SettingsInput } from "../core/settings/index.ts";
import type { CloudWatchMetrics, CloudWatchSettings, RangeSettings } from "../pull/settings.ts";
import type { AllSettingsInput, ApplyingTaskName, JobTaskName } from "../tasks/registry.ts";

/** One job of a deployment: its settings, as in a config file, and when it runs. */
export interface JobProps extends Readonly<AllSettingsInput> {
  /**
   * What the job does.
   * @default "run"
   */
  readonly task?: JobTaskName;
  /**
   * The folder of the input bucket that the job reads, or "" for all of it. Jobs may share one.
   * @default - the job's name
   */
  readonly prefix?: string;
  /**
   * Where the job pulls its data from, on its `schedule` and into its `history`, instead of reading a folder.
   * @default - it reads its folder
   */
  readonly source?: SourceProps;
  /**
   * What a file dropped in that folder starts: the job's task, a prediction for the new files, or nothing.
   * @default "run"
   */
  readonly onDrop?: "run" | ApplyingTaskName | "none";
  /**
   * The least time from one run that dropped files start to the next. Files that land meanwhile make one run.
   * @default - `5m`, or `15m` with a `history`
   */
  readonly minInterval?: string;
  /**
   * When to run, in the job's `timezone`, as `cron(0 3 * * ? *)` or `rate(6 hours)`.
   * @default - never
   */
  readonly schedule?: string;
  /**
   * Limits a run over the job's whole folder to recent data, as in `30d`.
   * @default - all data
   */
  readonly lookback?: string;
}

export interface SourceProps {
  /** `last`, how far back the first pull goes, is the job's `history` if not given. */
  readonly cloudwatch: CloudWatchMetrics & Partial<RangeSettings>;
}

/** A job, checked and with its defaults filled in. */
export interface Job
  extends Pick<JobProps, "schedule" | "lookback">,
    Required<Pick<JobProps, "task" | "onDrop" | "minInterval">> {
  /** Ends in `/`, unless it is empty. A job that pulls its data has none. */
  readonly prefix?: string;
  readonly source?: CloudWatchSettings;
  readonly settings: AllSettingsInput;
}

/** Whether it keeps the points that it reads, and so needs to be given only new files. */
export const keepsHistory = ({ settings }: { readonly settings: SettingsInput }): boolean =>
  settings.history !== undefined && settings.history !== "none";

/** Whether it needs to hear of each new file in its folder. */
export const watchesFolder = (job: Job): job is Job & { readonly prefix: string } =>
  job.prefix !== undefined && (job.onDrop !== "none" || (keepsHistory(job) && job.schedule !== undefined));

/** Lies beside the functions' code, since a function's environment holds only 4 KB. */
export const JOBS_FILE = "jobs.json";

/** The size of the workers, on which a run's plan and price depend. */
export interface WorkerConfig {
  readonly concurrency: number;
  readonly memoryMiB: number;
  readonly architecture: "x86_64" | "arm64";
}

/** Fits a new account, which may allow 3,008 MB and 10 functions at once, and leaves room for the starter. */
export const DEFAULT_WORKER_CONFIG: WorkerConfig = { concurrency: 8, memoryMiB: 3008, architecture: "x86_64" };

export interface Deployment extends WorkerConfig {
  readonly inputBucket: string;
  readonly resultsBucket: string;
  readonly table: string;
  readonly database: string;
  /** Tells this deployment's events and metrics from another's. */
  readonly name: string;
}

/** The environment variables of the functions. */
export const VARIABLES = {
  deployment: "SERIESFLOCK_DEPLOYMENT",
  starter: "SERIESFLOCK_STARTER",
  duckdb: "SERIESFLOCK_DUCKDB",
} as const;

/** What only the starter needs to know. */
export interface StarterConfig {
  readonly stateMachine: string;
  readonly queueUrl: string;
  /** The ARN of the topic of `notify`. */
  readonly topic?: string;
  /** The name or ARN of the secret that holds the URL of its webhook. */
  readonly webhook?: string;
  /** The deployment as `--stack` names it. */
  readonly stack: string;
  /** How long it lets dropped files gather, where the queue does not. */
  readonly holdSeconds: number;
}

/** The functions' timeouts. */
export const STARTER_SECONDS = 120;
export const WORKER_MINUTES = 15;

/** The state machine ends a run that takes longer. */
export const MAX_RUN_DAYS = 3;

/** The stack output by which `--stack` finds everything. Its description is this, then the construct's id. */
export const OUTPUT_MARK = "For seriesflock --stack: ";

export interface StackOutput extends Deployment {
  readonly starter: string;
  readonly stateMachine: string;
  readonly workgroup: string;
}

/** The source of events, and the namespace of metrics. */
export const SOURCE = "seriesflock";

export const METRICS = {
  cost: "EstimatedDollars",
  points: "Points",
  rejected: "Rejected",
  ignored: "IgnoredFiles",
  undelivered: "Undelivered",
} as const;

/** A message from a schedule or from the periodic check. The starter's queue also holds events of S3 and Step Functions. */
export type TimerMessage = { readonly schedule: string; readonly time: string } | { readonly sweep: true };

/** A delayed message from the starter to itself: look at this job again, or at the end of this run. */
export interface Reminder {
  readonly remindAt: number;
  readonly job: string;
  readonly runId?: string;
}

/** Where `--stack` puts local input in the results bucket. It expires, unlike a `--join` file, which a model needs. */
export const UPLOADS = "uploads/";
export const JOINED = "joined/";

/** Where a job's source is saved in the results bucket. */
export const pulledPrefix = (job: string): string => `pulled/${job}/`;
