import type { Points } from "../chunk.ts";
import { isRegular, stepOf } from "../step.ts";
import { mergePoints } from "./aggregate.ts";
import { movementOf } from "./counters.ts";
import { type CodeCounts, countCodes, withoutValues } from "./missing-codes.ts";

/** What some series of one metric look like. It is all counts and extremes, so it merges exactly and in any order. */
export interface MetricEvidence extends CodeCounts {
  readonly metric: string;
  readonly series: number;
  /** How many of them change at all; how many of those only rise; and how many do so for long enough to convince. */
  readonly changing: number;
  readonly rising: number;
  readonly convincing: number;
  /** How many would convince, but that they rise by the same amount every time. */
  readonly even: number;
  /** How many have enough points to tell, at irregular times. */
  readonly irregular: number;
  /** The usual times between points, each with its number of series. Only of series that may be counters. */
  readonly steps: readonly (readonly [step: number, series: number])[];
}

const LEAST_IRREGULAR = 20;

export interface Looking {
  readonly dated: boolean;
  /** Whether the step is wanted however a track moves. */
  readonly isCounter: boolean;
  /** Whether tracks may have several points at one instant. Those are sorted by value, and so would seem to rise. */
  readonly hasRepeats: boolean;
}

export function evidenceOf(metric: string, track: Points, { dated, isCounter, hasRepeats }: Looking): MetricEvidence {
  const { low, high, suspects } = countCodes(track.values);
  const codes = suspects.map(([value]) => value);
  const readings = withoutValues(track, codes);
  const movement = movementOf((hasRepeats ? mergePoints(readings, "mean") : readings).values);
  const rises = movement !== "constant" && movement !== "wanders";
  const step = rises || isCounter ? stepOf(track.times, dated) : undefined;
  return {
    metric,
    low,
    high,
    suspects,
    series: 1,
    changing: Number(movement !== "constant"),
    rising: Number(rises),
    convincing: Number(movement === "rises"),
    even: Number(movement === "rises evenly"),
    irregular: Number(dated && track.times.length >= LEAST_IRREGULAR && !isRegular(track.times)),
    // Few digits, so that series with irregular times do not each add an entry.
    steps: step ? [[step.isRound ? step.length : Number(step.length.toPrecision(3)), 1]] : [],
  };
}

type Counts = readonly (readonly [number, number])[];

function addCounts(a: Counts, b: Counts): Counts {
  if (b.length === 0) return a;
  const counts = new Map(a);
  for (const [key, count] of b) counts.set(key, (counts.get(key) ?? 0) + count);
  return [...counts].sort(([x], [y]) => x - y);
}

export function addEvidence(a: MetricEvidence, b: MetricEvidence): MetricEvidence {
  return {
    metric: a.metric,
    low: Math.min(a.low, b.low),
    high: Math.max(a.high, b.high),
    suspects: addCounts(a.suspects, b.suspects),
    series: a.series + b.series,
    changing: a.changing + b.changing,
    rising: a.rising + b.rising,
    convincing: a.convincing + b.convincing,
    even: a.even + b.even,
    irregular: a.irregular + b.irregular,
    steps: addCounts(a.steps, b.steps),
  };
}

/** One entry for each metric, in the order of their names. */
export function mergeEvidence(all: readonly MetricEvidence[]): MetricEvidence[] {
  const byMetric = new Map<string, MetricEvidence>();
  for (const next of all) {
    const known = byMetric.get(next.metric);
    byMetric.set(next.metric, known ? addEvidence(known, next) : next);
  }
  return [...byMetric.values()].sort((a, b) => (a.metric < b.metric ? -1 : 1));
}
