import type { SettingsInput } from "../job/settings/index.ts";

/** What every task reports. Each value read is in one of `points`, `duplicates` and `rejected`. */
export interface TaskResult {
  readonly job: string;
  readonly runId: string;
  readonly series: number;
  /** Points used, after duplicates were merged. */
  readonly points: number;
  /** Values averaged into another of the same series and instant. */
  readonly duplicates: number;
  /** Rows and values set aside, in whole chunks too. */
  readonly rejected: number;
  /** Rows that `where` left out. */
  readonly filtered: number;
  readonly setAside: readonly { readonly reason: string; readonly entries: number; readonly points: number }[];
  /** The settings that were left open, as they were worked out. */
  readonly chosen: SettingsInput;
  readonly warnings: readonly string[];
}

export interface ClusterResult {
  readonly cluster: number;
  readonly size: number;
  readonly example: string;
  /** The mean of its prepared members, averaged down to a few dozen values. */
  readonly shape: readonly number[];
}

export interface RunResult extends TaskResult {
  readonly chunks: number;
  readonly k: number;
  readonly rounds: number;
  readonly converged: boolean;
  readonly inertia: number;
  readonly holdoutInertia?: number;
  /** Largest first. */
  readonly sizes: readonly number[];
  /** Largest first. */
  readonly clusters: readonly ClusterResult[];
}
