// Rows that are events become series with a point for each step.

import { max, min } from "d3-array";
import { DAY, formatDuration, HOUR, MINUTE, MONTH, SECOND, WEEK } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { counted, grouped, listed, quoted, readableId } from "../../core/wording.ts";
import { isoTime } from "../../core/zone.ts";
import { sum } from "../../math/statistics.ts";
import { EVENT_FAILED } from "../../read/table/added.ts";
import { addsUp } from "../../read/table/names.ts";
import type { Calendar } from "../calendar.ts";
import type { Points, Series } from "../chunk.ts";
import { dropIsolatedTimes } from "../isolated-times.ts";

/** What some series of events look like. It merges exactly, and in any order. */
export interface EventEvidence {
  readonly events: number;
  readonly series: number;
  readonly first: number;
  readonly last: number;
  /** The shortest time between two events of a series, which is a day where they have only dates. */
  readonly grain: number;
  /** The series with the most failures. */
  readonly failing: readonly { readonly id: string; readonly failed: number; readonly events: number }[];
}

const MOST_FAILING = 3;

export function mergeEventEvidence(all: readonly EventEvidence[]): EventEvidence {
  const failing = all.flatMap((each) => each.failing).sort((a, b) => b.failed - a.failed || (a.id < b.id ? -1 : 1));
  return {
    events: sum(all.map(({ events }) => events)),
    series: sum(all.map(({ series }) => series)),
    first: min(all, ({ first }) => first) ?? Number.POSITIVE_INFINITY,
    last: max(all, ({ last }) => last) ?? Number.NEGATIVE_INFINITY,
    grain: min(all, ({ grain }) => grain) ?? Number.POSITIVE_INFINITY,
    failing: failing.slice(0, MOST_FAILING),
  };
}

export function evidenceOfEvents({ id, metric, tracks: [track] }: Series): EventEvidence {
  const { times, values } = dropIsolatedTimes(track).kept;
  const failed = metric === EVENT_FAILED ? sum(values) : 0;
  return {
    events: times.length,
    series: 1,
    first: times[0] ?? Number.POSITIVE_INFINITY,
    last: times.at(-1) ?? Number.NEGATIVE_INFINITY,
    grain: times.reduce((least, time, i) => Math.min(least, time - times[i - 1] || least), Number.POSITIVE_INFINITY),
    failing: failed > 0 ? [{ id: id.replace(/\|failed$/, ""), failed, events: times.length }] : [],
  };
}

/** The steps that events are gathered in, and the span over which a step without any is 0. */
export interface EventSteps {
  readonly step: number;
  readonly first: number;
  readonly last: number;
}

const STEPS = [SECOND, 10 * SECOND, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, DAY, WEEK, MONTH];
/** Events that the mean series needs in a step. Fewer will do where the rows are already totals for such steps. */
const LEAST_EVENTS = { single: 2, totals: 0.2 };
/** No step is so long as to leave fewer of them than this. */
const LEAST_STEPS = 12;

/** The shortest round step that holds a few events, unless one is given. */
export function chooseEventSteps({ events, series, first, last, grain }: EventEvidence, given?: number): EventSteps {
  // A day has 23 hours when clocks go forward, and a month may have 28 days.
  const possible = STEPS.filter((step) => step >= 0.9 * Math.min(grain, MONTH));
  const isFull = (step: number): boolean =>
    (events / series) * step >= (last - first) * (step <= 1.1 * grain ? LEAST_EVENTS.totals : LEAST_EVENTS.single);
  const step = possible.find((each, i) => isFull(each) || !(last - first >= LEAST_STEPS * possible[i + 1]));
  if (given && (last - first) / given > LIMITS.gridLength) {
    throw new InputError(
      `Events from ${isoTime(first)} to ${isoTime(last)} make over ${grouped(LIMITS.gridLength)} steps of ${formatDuration(given)}. Give a longer --step, or leave stray times out with --where.`,
    );
  }
  return { step: given ?? step ?? MONTH, first, last };
}

/** The starts of the steps from the first event to the last. */
export function startsOf(calendar: Calendar, first: number, last: number): Float64Array {
  const starts: number[] = [];
  for (let start = calendar.startOf(first); start <= last; start = calendar.endOf(start)) starts.push(start);
  return Float64Array.from(starts);
}

/** Sums by step, with a 0 for each of the `starts` that has none. */
export function withZeros({ times, values }: Points, starts: Float64Array): Points {
  const all = Float64Array.from(new Set([...starts, ...times])).sort();
  let next = 0;
  return { times: all, values: all.map((time) => (time === times[next] ? values[next++] : 0)) };
}

export function describeEvents(
  { failing }: EventEvidence,
  { step }: EventSteps,
  metrics: readonly string[],
  settings: Settings,
): string[] {
  const parts = [true, false].flatMap((isSum) => {
    const names = metrics.filter((metric) => addsUp(metric) === isSum).map(quoted);
    return names.length > 0 ? `${listed(names, 4)} ${isSum ? "summed, with 0 for none" : "averaged"}` : [];
  });
  const failures = failing.map(
    ({ id, failed, events }) =>
      `${failed === events ? "all" : `${grouped(failed)} of`} ${counted(events, "event")}${id === EVENT_FAILED ? "" : ` of ${quoted(readableId(id))}`}`,
  );
  const guess = `Read each row as an event, in steps of ${formatDuration(step)}: ${parts.join("; ")}. --step sets another length, and --each-row sample takes the rows as they are.`;
  return [...(settings.eachRow ? [] : [guess]), ...(failures.length > 0 ? [`Failed: ${failures.join("; ")}.`] : [])];
}
