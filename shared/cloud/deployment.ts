// What the construct, its functions and the command line must agree on.

import type { RunRef } from "../core/names.ts";
import type { AllSettingsInput, ApplyingTaskName, JobTaskName } from "../tasks/registry.ts";

/** One job of a deployment: its settings, as in a config file, and when it runs. */
export interface JobProps extends Readonly<AllSettingsInput> {
  /**
   * What the job does.
   * @default "run"
   */
  readonly task?: JobTaskName;
  /**
   * What a file dropped under `<job>/` starts: the job's task, a prediction for the new files, or nothing.
   * @default "run"
   */
  readonly onDrop?: "run" | ApplyingTaskName | "none";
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

/** A job, checked and with its defaults filled in. */
export interface Job extends Pick<JobProps, "schedule" | "lookback">, Required<Pick<JobProps, "task" | "onDrop">> {
  readonly settings: AllSettingsInput;
}

/** Lies beside the starter's code, since a function's environment holds only 4 KB. */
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
  stateMachine: "SERIESFLOCK_STATE_MACHINE",
  duckdb: "SERIESFLOCK_DUCKDB",
} as const;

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
} as const;

/** A message from a schedule or from the periodic check. The starter's queue also holds events of S3 and Step Functions. */
export type TimerMessage = { readonly schedule: string; readonly time: string } | { readonly sweep: true };

/** Where `--stack` puts local input in the results bucket. It expires, unlike a `--join` file, which a model needs. */
export const UPLOADS = "uploads/";
export const JOINED = "joined/";

export const executionName = ({ job, runId }: RunRef): string => `${job}-${runId}`;
