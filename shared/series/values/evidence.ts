// What the values of some series look like. It is all counts and extremes, so it merges exactly and in any order.

import { group, max } from "d3-array";
import type { Settings } from "../../core/settings/index.ts";
import { VARIES } from "../../read/points/attributes.ts";
import type { Roles } from "../../read/roles/roles.ts";
import type { Points, Series } from "../chunk.ts";
import type { Gathered } from "../shuffle.ts";
import { isRegular, stepOf } from "../step.ts";
import { mergePoints } from "./aggregate.ts";
import { movementOf } from "./counters.ts";
import { type EventEvidence, evidenceOfEvents, mergeEventEvidence } from "./events.ts";
import { type CodeCounts, type Counts, countCodes, withoutValues } from "./missing-codes.ts";
import { newestTime } from "./span.ts";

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
  readonly steps: Counts;
}

export interface Evidence {
  /** In the order of their names. */
  readonly metrics: readonly MetricEvidence[];
  /** Where each row is an event, and no `--aggregate` says what to do with them. */
  readonly events?: EventEvidence;
  /** Where `--last` counts back from. */
  readonly newest: number;
  /** The columns of text that change within a series that has several values at one instant. They might tell those apart. */
  readonly varying: readonly string[];
}

/** What is known of a run before its values are looked at. */
export interface Context {
  readonly settings: Settings;
  readonly roles: Roles;
  readonly dated: boolean;
  /** The metric of each track, where series have several. */
  readonly combined: readonly string[];
}

const LEAST_IRREGULAR = 20;

export function evidenceOf({ series, duplicates }: Gathered, { settings, roles, dated, combined }: Context): Evidence {
  function ofTrack(track: Points, metric: string): MetricEvidence {
    const { low, high, suspects } = countCodes(track.values);
    const codes = suspects.map(([value]) => value);
    const readings = withoutValues(track, codes);
    // The points at one instant are sorted by value, and so would seem to rise.
    const movement = movementOf((duplicates > 0 ? mergePoints(readings, "mean") : readings).values);
    const rises = movement !== "constant" && movement !== "wanders";
    const step = rises || settings.transform === "increase" ? stepOf(track.times, dated) : undefined;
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
  const ofSeries = ({ metric, tracks }: Series): MetricEvidence[] =>
    tracks.map((track, i) => ofTrack(track, combined[i] ?? metric));
  const areEvents = roles.eachRow === "event" && dated && !settings.aggregate;
  return {
    metrics: roles.layout === "table" ? [] : byMetric(series.flatMap(ofSeries)),
    events: areEvents ? mergeEventEvidence(series.map(evidenceOfEvents)) : undefined,
    newest: newestTime(series, settings),
    varying: duplicates > 0 ? [...new Set(series.flatMap(varyingColumns))] : [],
  };
}

function varyingColumns({ tracks: [{ times }], attributes }: Series): string[] {
  const repeats = times.some((time, i) => time === times[i - 1]);
  return repeats ? Object.keys(attributes).filter((name) => attributes[name] === VARIES) : [];
}

export function mergeEvidence(all: readonly Evidence[]): Evidence {
  return {
    metrics: byMetric(all.flatMap(({ metrics }) => metrics)),
    events: all[0].events && mergeEventEvidence(all.flatMap(({ events }) => events ?? [])),
    newest: Number(max(all, ({ newest }) => newest)),
    varying: [...new Set(all.flatMap(({ varying }) => varying))].sort(),
  };
}

function byMetric(all: readonly MetricEvidence[]): MetricEvidence[] {
  const merged = [...group(all, ({ metric }) => metric).values()].map((own) => own.reduce(addEvidence));
  return merged.sort((a, b) => (a.metric < b.metric ? -1 : 1));
}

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
