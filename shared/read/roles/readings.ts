// A reading says which columns are the time, the id and the measures, and whether rows are samples or events. Every
// plausible one is put up, its series are judged by the measures of fit.ts, and the best is taken.

import type { Settings } from "../../core/settings/index.ts";
import { indices } from "../../math/statistics.ts";
import { EVENT_COUNT, EVENT_FAILED, isOutcome } from "../table/added.ts";
import { findColumns } from "../table/columns.ts";
import { addsUp, isCharge, METRIC_NAME } from "../table/names.ts";
import type { Sampled } from "../table/sample.ts";
import { isMeasured } from "./binding.ts";
import { crossed, type Facts, type Partition } from "./facts.ts";
import { gaugeOf, repeatsOf, type Timeline, timelineOf } from "./fit.ts";
import { isTidy, type Key, keyOf, keyOfEvents, type Label, labelsAmong, rankKeys } from "./ids.ts";
import { holdsStates, isNamedForCalendar, measuresAmong, repeatsTime } from "./measures.ts";
import { AS_ID, AS_TIME, CLOSE, EVENT_MISFIT, LEAST, MOST, WEIGHTS } from "./parameters.ts";
import { sampledTimes, type TimeChoice, timeChoices, yearAndPartIn } from "./time-columns.ts";

/** Rows as samples, under one choice of time. */
export interface Reading {
  readonly time: TimeChoice;
  readonly timeline: Timeline;
  /** The columns that the time and the flags leave, and those of them that may be part of an id. */
  readonly rest: readonly Facts[];
  readonly labels: readonly Label[];
  readonly key: Key;
  /** An id that makes other series, and scores nearly as well. */
  readonly rival?: Key;
  readonly score: number;
}

/** The best reading with a time, if any makes sense. `all` has every column, and `free` those that no flag names. */
export function bestReading(
  table: Sampled,
  all: readonly Facts[],
  free: readonly Facts[],
  settings: Settings,
): Reading | undefined {
  const unique = uniqueRows(all.filter(({ origin }) => origin !== "folder"));
  const givenId =
    settings.id && findColumns(table, settings.id, "--id").map((i) => ({ ...all[i], prior: 0, blank: 0 }));
  const numbers = all.filter(
    (column) => column.count > 1 && column.kind === "number" && isMeasured(column, column.position),
  );
  const read = (time: TimeChoice): Reading => {
    const varied = numbers.filter((column) => !time.columns.includes(column)).sort((a, b) => b.count - a.count);
    const timeline = timelineOf(
      sampledTimes(table, time),
      unique,
      varied.slice(0, MOST.gauges).map(gaugeOf),
      table.isWhole,
    );
    const rest = free.filter((column) => !time.columns.includes(column));
    // Something has to be the value.
    const lone = settings.value ? undefined : loneValue(rest);
    const mayName = (column: Facts): boolean =>
      column !== lone && !(column.kind === "number" && isNamedForCalendar(column)) && !repeatsTime(column, timeline);
    const labels = givenId || settings.layout === "columns" ? [] : labelsAmong(rest.filter(mayName), timeline);
    const [key, ...others] = givenId ? [keyOf(timeline, givenId)] : rankKeys(timeline, labels);
    const rival = others.find(({ score, fit }) => key.score - score < CLOSE && fit.series !== key.fit.series);
    const lost = 1 - timeline.rows.length / unique.length;
    const score =
      key.score +
      time.prior -
      WEIGHTS.lost * lost -
      (WEIGHTS.stillness * key.fit.series * key.fit.crowding) / (timeline.rows.length || 1);
    return { time, timeline, rest, labels, key, rival, score };
  };
  if (settings.time) {
    const columns = findColumns(table, settings.time.split(","), "--time").map((i) => all[i]);
    return read({
      columns,
      format: columns.length === 1 && !settings.timeFormat ? yearAndPartIn(columns[0]) : undefined,
      prior: 0,
    });
  }
  for (const tier of timeChoices(table, free)) {
    const [best] = tier
      .map(read)
      .filter(makesSense)
      .sort((a, b) => b.score - a.score);
    if (best) return best;
  }
  return undefined;
}

function loneValue(columns: readonly Facts[]): Facts | undefined {
  const numbers = columns.filter((column) => column.kind === "number" && isMeasured(column, column.position));
  const values = numbers.length > 0 ? numbers : columns.filter(holdsStates);
  return values.length === 1 && !/\b(id|no|nr|number|code)$/.test(values[0].words) ? values[0] : undefined;
}

/** The first of each set of rows that are the same in every cell. */
export function uniqueRows(columns: readonly Facts[]): number[] {
  const rows = columns[0].codes.length;
  const finest = columns.toSorted((a, b) => b.count - a.count);
  const { codes } = finest.reduce<Partition>(
    (both, next) => (both.count < rows ? crossed(both, next) : both),
    finest[0],
  );
  // Codes are given out in the order of the rows.
  let next = 0;
  return indices(rows).filter((row) => codes[row] === next && ++next > 0);
}

function makesSense({ time, key, timeline, rest }: Reading): boolean {
  if (!time.isDoubtful) return true;
  const { fit, labels } = key;
  const points = timeline.rows.length / fit.series;
  if (!isTidy(fit) || points < 2 || rest.length === labels.length) return false;
  if (time.format !== "steps") return labels.every(({ prior }) => prior !== AS_ID.number) || time.columns.length > 1;
  if (points <= LEAST.points) return false;
  // Under a name that does not say so, steps must count from the start in each of several series.
  return time.prior === AS_TIME.named
    ? fit.even >= 0.5
    : fit.series > 1 && fit.even >= 0.98 && timeline.times[timeline.rows[0]] <= 1 && timeline.instants.count >= 10;
}

/** Whether a 12-hour clock lost its AM and PM, so that the rows of a day go through the same times twice. */
export function lacksHalfOfDay({ key, timeline: { times, rows } }: Reading): boolean {
  const hours = new Set(rows.map((row) => new Date(times[row]).getUTCHours()));
  return (
    Math.abs(key.fit.crowding - 2) < 0.2 && indices(24).every((hour) => hours.has(hour) === (hour >= 1 && hour <= 12))
  );
}

const DOCUMENT_NAME = /\b(invoice|receipt|transaction|order|ticket|bill) ?(id|no|nr|num|number)?$/;

/** How far rows are from being samples, in the ways that their columns suggest they might be events. */
function misfitOf({ fit, labels }: Key, rest: readonly Facts[], measures: readonly Facts[]): number {
  // A load test is regular too, but only thread by thread.
  const untidy =
    repeatsOf(fit) + fit.scraps + Number(labels.some(({ prior, origin }) => prior === AS_ID.aside && !origin));
  const isWordy = ({ kind, words, texts }: Facts): boolean =>
    kind === "text" && (/\bvalue$/.test(words) || texts.every((text) => /^[-\d]/.test(text)));
  // A bill has no row where there was no charge.
  if (measures.some(({ name }) => isCharge(name)) && fit.series > 1)
    return untidy + Math.max(1 - fit.even, 0.75 - fit.coverage);
  const isBare =
    measures.length === 0 &&
    (rest.some(({ kind }) => kind === "text") || !loneValue(rest)) &&
    !rest.some((column) => holdsStates(column) || isWordy(column));
  if (isBare || rest.some((column) => isOutcome(column) || DOCUMENT_NAME.test(column.words)))
    return untidy + 1 - fit.even;
  // Dials are read at odd times too, but move smoothly.
  return measures.some(({ name }) => addsUp(name)) ? untidy + (1 - fit.even) * fit.roughness : 0;
}

export function looksLikeEvents({ key, rest, timeline }: Reading): boolean {
  const unused = rest.filter(({ position }) => !key.labels.some((label) => label.position === position));
  const measures = measuresAmong(unused, timeline, key, false).filter(({ kind }) => kind === "number");
  return timeline.rows.length >= LEAST.moves && misfitOf(key, rest, measures) > EVENT_MISFIT;
}

/** The id for events. Rows that are already totals for a period, or keep to a clock, keep the id that they have as samples. */
export function keyForEvents({ key, timeline, labels, rest }: Reading, joinsFiles: boolean): Key {
  if (joinsFiles && key.labels.some(({ prior }) => prior === AS_ID.file)) return keyOfEvents(timeline, labels);
  const isPeriodic = key.fit.even >= 0.75 || 4 * timeline.instants.count < timeline.rows.length;
  const hasSubject = rest.some((column) => isOutcome(column) || (column.kind === "number" && isCharge(column.name)));
  return labels.length === 0 || (key.labels.length > 0 && isTidy(key.fit) && isPeriodic && !hasSubject)
    ? key
    : keyOfEvents(timeline, labels);
}

/** What is kept of events: a bill's charges; otherwise what varies, how many there are, and the share that failed. */
export function valuesOfEvents(measures: readonly Facts[], id: readonly Facts[], rest: readonly Facts[]): string[] {
  const varying = measures.filter(({ count, name }) => count > 1 || addsUp(name)).map(({ name }) => name);
  if (id.some(({ name }) => METRIC_NAME.test(name)) && varying.length > 0) return varying;
  if (rest.some(isOutcome)) return [...new Set([EVENT_COUNT, ...varying, EVENT_FAILED])];
  if (varying.some(isCharge) && !rest.some(({ words }) => /\b(sales|revenue)\b/.test(words)))
    return varying.filter(isCharge);
  return varying.some(addsUp) ? varying : [EVENT_COUNT, ...varying];
}
