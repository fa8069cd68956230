import type { ReportedResult } from "../per-series.ts";

export interface Named {
  readonly id: string;
  readonly metric: string;
  /** As it is written for people. */
  readonly name: string;
}

/** A series whose slope takes it to its limit. Times are ISO 8601, in UTC. */
export interface RunningOut extends Named {
  readonly at: string;
  readonly earliest: string;
  /** Null if it may be never. */
  readonly latest: string | null;
  /** Such as "9 GB less a day, full about 5 January". */
  readonly description: string;
}

/** A series that needs less than it has. Amounts are in `unit`, that of its limit. */
export interface Oversized extends Named {
  readonly unit: string;
  readonly limit: number;
  readonly peak: number;
  readonly suggestedSize: number;
}

/** Sums over series that have both a limit and a suggested size. */
export interface Saving {
  readonly series: number;
  readonly limit: number;
  readonly mean: number;
  readonly peak: number;
  readonly frees: number;
}

export interface MetricSaving extends Saving {
  readonly metric: string;
  readonly unit: string;
  /** Each is named after its most typical series. */
  readonly clusters: readonly (Saving & { readonly like: string })[];
}

export interface ForecastResult extends ReportedResult {
  /** The first and last time forecast, in ISO 8601. */
  readonly from: string;
  readonly until: string;
  readonly timezone: string;
  /** As lengths, such as "7d" and "1h". */
  readonly horizon: string;
  readonly step: string;
  readonly level: number;
  readonly headroom: number;
  /** How many young series took their pattern from older ones. */
  readonly borrowed: number;
  /** How many series have a limit, and how many reach it within the horizon. */
  readonly limited: number;
  readonly runOut: number;
  /** The soonest of those. */
  readonly runningOut: readonly RunningOut[];
  readonly savings: readonly MetricSaving[];
  /** Those that free the most. */
  readonly oversized: readonly Oversized[];
  /** Beside repeating the last season: how many series did better and worse, and the geometric mean of the errors' ratios. */
  readonly backtests: { readonly better: number; readonly worse: number; readonly ratio: number };
}
