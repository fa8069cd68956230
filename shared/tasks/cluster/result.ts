import type { TaskResult } from "../../engine/run-summary.ts";
import type { DetectionResult } from "../anomalies/result.ts";
import type { ClusterSettingsInput } from "./settings/index.ts";

/** A cluster at a glance. */
export interface Sketch {
  /** Whether it shows a day, a week, a year, or all of the time. */
  readonly over: "day" | "week" | "year" | "all";
  /** From 0 to 1. */
  readonly heights: readonly number[];
}

export interface ClusterResult {
  readonly cluster: number;
  /** Up to five words, different for each cluster of a metric. */
  readonly name: string;
  /** What its series measure; null if they measure different things, or the input does not say. */
  readonly metric: string | null;
  /** Its group under `by`; otherwise null. */
  readonly group: string | null;
  readonly size: number;
  /** What its members look like, in words. */
  readonly description: string;
  /** The attributes that set it apart, in words; empty if none does. */
  readonly traits: string;
  readonly outliers: number;
  /** The series nearest to its centroid; empty if a prediction put none in it. */
  readonly example: string;
  /** The mean of its prepared members, averaged down to a few dozen values. Empty for a table's records. */
  readonly shape: readonly number[];
  /** What the terminal draws. A table's records have none, nor has an empty cluster. */
  readonly sketch?: Sketch;
}

/** Entities, such as hosts, that are alike across their metrics. */
export interface KindResult {
  readonly kind: number;
  /** What sets it apart, such as "cpu busy by day, memory high". */
  readonly name: string;
  /** Its entities. */
  readonly size: number;
  /** The one nearest to its centre. */
  readonly example: string;
  readonly traits: readonly {
    readonly metric: string;
    readonly words: string;
    /** The ids of the clusters that most members are in, largest first. */
    readonly clusters: readonly number[];
    /** Of the members that the words hold for. */
    readonly share: number;
  }[];
}

/** A chunk that stands out. */
export interface Notable {
  readonly seriesId: string;
  /** As the terminal and the report write it, such as "vm 59 cpu". */
  readonly name: string;
  /** What it measures; null if the input does not say. */
  readonly metric: string | null;
  /** ISO 8601; null for a whole series. */
  readonly chunkStart: string | null;
  readonly score: number;
}

export interface RunResult extends TaskResult<ClusterSettingsInput>, DetectionResult {
  readonly chunks: number;
  /** Over all groups. */
  readonly k: number;
  readonly rounds: number;
  readonly converged: boolean;
  readonly inertia: number;
  readonly holdoutInertia?: number;
  /** Largest first. */
  readonly sizes: readonly number[];
  /** Largest first. */
  readonly clusters: readonly ClusterResult[];
  /** Largest first. Empty unless entities have several metrics. */
  readonly kinds: readonly KindResult[];
  /** How many chunks are outliers, and the few that are farthest out. */
  readonly outliers: number;
  readonly topOutliers: readonly Notable[];
  /** How many series have a chunk unlike their others, and the few greatest such changes. */
  readonly changed: number;
  readonly topChanges: readonly Notable[];
  /** The ids that came and went since the job's previous model. */
  readonly newClusters: readonly number[];
  readonly retiredClusters: readonly number[];
  /** The run that fitted the model: this one, unless it is a prediction. */
  readonly modelRunId: string;
  /** Where the HTML report is: a path or an S3 address. */
  readonly report?: string;
}
