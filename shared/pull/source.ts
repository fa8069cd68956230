import type { Span } from "./spans.ts";

/** One series over a span. */
export interface PulledSeries {
  readonly metric: string;
  readonly labels: Readonly<Record<string, string>>;
  /** One for each step of the span; NaN where there is no point. */
  readonly values: Float64Array;
}

export const blankValues = (steps: number): Float64Array => new Float64Array(steps).fill(Number.NaN);

/** As many series as are held in memory, and saved, together. */
export const SERIES_AT_ONCE = 10_000;

export interface FetchRequest {
  /** It starts and ends on multiples of the step. */
  readonly span: Span;
  readonly step: number;
  /** Goes on from an earlier fetch of this span, which returned it as `stoppedAt`. */
  readonly after?: string;
  /** Takes the series, a batch at a time. A series may come in several batches. */
  save(series: readonly PulledSeries[]): Promise<void>;
}

export interface Fetched {
  /** The last series that was fetched, if others are left. */
  readonly stoppedAt?: string;
  /** The times for which the source may have had only a part of its data at hand. */
  readonly partial?: readonly Span[];
  /** The least time between two points of a series; infinite if none had two. */
  readonly spacing: number;
}

export type Warn = (message: string) => void;

/** What is asked for as one: a PromQL expression, or a CloudWatch metric. Each has progress of its own. */
export interface Query {
  /** The same whenever the same series are meant. It is stored, so it holds no secret. */
  readonly key: string;
  /** What messages call it. */
  readonly name: string;
  /** How many series it has, where the source lists them beforehand. */
  readonly series?: number;
  fetch(request: FetchRequest): Promise<Fetched>;
}

/** A monitoring system, and what to ask it. */
export interface MetricSource {
  /** Names the server. Two servers may give unrelated series the same labels, so a folder takes only one. */
  readonly origin: string;
  /** What to check when no query finds anything. */
  readonly cureForEmpty: string;
  /** The step to use in place of the one asked for, to reach this far back. Without it, any will do. */
  stepFor?(asked: number, age: number): number;
  /** How far back it has points at this step, if there is a known limit. */
  retention?(step: number): number;
  /** Where the points that are complete at this time end. */
  endAt(time: number, step: number): number;
  queries(warn: Warn): Promise<Query[]>;
}
