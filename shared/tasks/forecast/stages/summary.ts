// What a shard has to say about its forecasts. The summaries of shards merge in any order.

import { groups, sort } from "d3-array";
import type { Totals } from "../../../engine/run-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import { hashUnit } from "../../../math/random.ts";
import { sum } from "../../../math/statistics.ts";
import type { Points } from "../../../series/chunk.ts";
import type { Named, Oversized, RunningOut, Saving } from "../result.ts";
import { MOST_LISTED, soonestOf } from "../running-out.ts";

/** A forecast with its band. */
export type Curves = Readonly<Record<"times" | "values" | "low" | "high", Float64Array>>;

export function curvesOf(make: (name: keyof Curves) => Float64Array): Curves {
  return { times: make("times"), values: make("values"), low: make("low"), high: make("high") };
}

/** One series, with what its chart needs. */
export interface Shown extends Named {
  readonly unit: string;
  readonly past: Points;
  readonly ahead: Curves;
  readonly limit: number | undefined;
  readonly error: number;
  readonly naiveError: number;
  readonly isBorrowed: boolean;
}

export type ClusterSaving = Saving & { readonly metric: string; readonly unit: string; readonly like: string };

export interface Summary {
  readonly counts: Readonly<Record<(typeof COUNTS)[number], number>>;
  readonly runningOut: readonly (RunningOut & { readonly shown: Shown })[];
  readonly oversized: readonly Oversized[];
  readonly savings: readonly ClusterSaving[];
  readonly sample: readonly Shown[];
}

export const SUMMARY = new Slot<Totals & Summary>("forecast-summary");

const SAMPLED = 12;

const COUNTS = ["borrowed", "limited", "runOut", "better", "worse", "logRatios", "tooShort"] as const;
const AMOUNTS = ["series", "limit", "mean", "peak", "frees"] as const;

const added = <Name extends string>(names: readonly Name[], all: Record<Name, number>[]): Record<Name, number> =>
  Object.fromEntries(names.map((name) => [name, sum(all.map((one) => one[name]))])) as Record<Name, number>;

export const addSavings = (all: Saving[]): Saving => added(AMOUNTS, all);

const mostFreedFirst = (a: Oversized, b: Oversized): number =>
  b.limit - b.suggestedSize - (a.limit - a.suggestedSize) || (a.id < b.id ? -1 : 1);

export function mergeSummaries(all: readonly Summary[]): Summary {
  const every = <T>(of: (one: Summary) => readonly T[]): T[] => all.flatMap(of);
  const [savings, oversized] = [every((one) => one.savings), every((one) => one.oversized)];
  const [counts, sample] = [all.map((one) => one.counts), every((one) => one.sample)];
  const byCluster = groups(savings, ({ metric, unit, like }) => JSON.stringify([metric, unit, like]));
  const byMetric = groups(oversized.sort(mostFreedFirst), ({ metric }) => metric);
  return {
    counts: added(COUNTS, counts),
    runningOut: soonestOf(every((one) => one.runningOut)),
    oversized: byMetric.flatMap(([, own]) => own.slice(0, MOST_LISTED)),
    savings: byCluster.map(([, own]) => ({ ...own[0], ...addSavings(own) })),
    sample: sort(sample, ({ id }) => hashUnit(id)).slice(0, SAMPLED),
  };
}
