// A reading says which columns are the time and the id. Every plausible one is put up, its series are judged by the
// measures of fit.ts, and the best is taken. If its rows make poor samples, they may be events instead.

import type { Settings } from "../../core/settings/index.ts";
import { indices } from "../../math/statistics.ts";
import { isMissing } from "../cells/numbers.ts";
import { EVENT_COUNT, EVENT_FAILED, isOutcome } from "../table/added.ts";
import { findColumns } from "../table/columns.ts";
import { addsUp, isCharge, METRIC_NAME } from "../table/names.ts";
import type { Sampled } from "../table/sample.ts";
import { divided, dividedBy, type Facts, follows, shareOf } from "./facts.ts";
import { gaugeOf, isTidy, type Timeline } from "./fit.ts";
import { bestFirst, bestKey, hasPrior, type Key, keyOf, type Label, labelsAmong } from "./ids.ts";
import { holdsStates, isNamedForCalendar, measuresAmong, repeatsTime } from "./measures.ts";
import { AS_ID, AS_TIME, EVENTS, LEAST, MOST, WEIGHTS } from "./parameters.ts";
import { choiceOf, sampledTimes, type TimeChoice, timeChoices } from "./time-choices.ts";

/** Rows as samples, under one choice of time. */
export interface Reading extends Timeline {
  readonly time: TimeChoice;
  /** The columns that the time and the flags leave, and those of them that may be part of an id. */
  readonly rest: readonly Facts[];
  readonly labels: readonly Label[];
  readonly key: Key;
  readonly score: number;
}

/** The best reading with a time, if any makes sense. `all` has every column, and `free` those that no flag names. */
export function bestReading(table: Sampled, all: Facts[], free: Facts[], settings: Settings): Reading | undefined {
  const finest = all.filter(({ origin }) => origin !== "folder").sort((a, b) => b.distinct - a.distinct);
  const unique = dividedBy([indices(table.sample[0].length)], finest).map((alike) => alike[0]);
  const given = settings.id && findColumns(table, settings.id, "--id").map((i) => ({ ...all[i], prior: 0, blank: 0 }));
  const read = (time: TimeChoice): Reading => {
    const times = sampledTimes(table, time);
    const rows = unique.filter((row) => Number.isFinite(times[row])).sort((a, b) => times[a] - times[b] || a - b);
    const instants = divided([rows], times);
    const isLong = table.isWhole && instants.length >= LEAST.points ** 2;
    const leastPoints = instants.length <= 2 ? 1 : isLong ? LEAST.points : 2;
    const varied = finest.filter((each) => each.isMeasured && each.distinct > 1 && !time.columns.includes(each));
    const timeline = { times, rows, instants, leastPoints, gauges: varied.slice(0, MOST.gauges).map(gaugeOf) };
    const rest = free.filter((column) => !time.columns.includes(column));
    const value = settings.value ? undefined : loneValue(rest);
    const mayName = (column: Facts): boolean =>
      column !== value && !(column.kind === "number" && isNamedForCalendar(column)) && !repeatsTime(column, timeline);
    const labels = given || settings.layout === "columns" ? [] : labelsAmong(rest.filter(mayName), timeline);
    const key = given ? keyOf(timeline, given) : bestKey(timeline, labels);
    const stillness = key.series.length / ((1 - key.repeats) * rows.length);
    const cost = WEIGHTS.lost * (1 - rows.length / unique.length) + WEIGHTS.stillness * stillness;
    return { ...timeline, time, rest, labels, key, score: key.score + time.prior - cost };
  };
  const columns = findColumns(table, settings.time?.split(",") ?? [], "--time").map((i) => all[i]);
  if (settings.time) return read({ ...choiceOf(columns[0]), columns });
  const [dated, others] = timeChoices(table, free);
  return bestFirst(dated.map(read).filter(makesSense))[0] ?? bestFirst(others.map(read).filter(makesSense))[0];
}

/** Something has to be the value, so the only column that can be is no id. */
function loneValue(columns: readonly Facts[]): Facts | undefined {
  const numbers = columns.filter(({ kind, isMeasured }) => kind === "number" && isMeasured);
  const values = numbers.length > 0 ? numbers : columns.filter(holdsStates);
  return values.length === 1 && !/\b(id|no|nr|number|code)$/.test(values[0].words) ? values[0] : undefined;
}

function makesSense({ time, key, times, rows, instants, rest }: Reading): boolean {
  if (!time.isDoubtful) return true;
  const points = rows.length / key.series.length;
  if (!isTidy(key) || points < 2 || rest.length === key.id.length) return false;
  if (time.format !== "steps" && time.prior !== AS_TIME.id)
    return !hasPrior(key, AS_ID.number) || time.columns.length > 1;
  if (points <= LEAST.points || time.prior === AS_TIME.named) return points > LEAST.points && key.even >= 0.5;
  // Under a name that does not say so, steps must be even, count from the start, and do more than number the rows.
  const [first, second] = instants.slice(0, 2).map(([row]) => times[row]);
  const countsUp = first <= second - first && (key.series.length > 1 || second - first > 1) && key.even >= 0.98;
  return instants.length >= 10 && (time.format ? countsUp : key.even >= 0.9);
}

const DOCUMENT_NAME = /\b(invoice|receipt|transaction|order|ticket|bill) ?(id|no|nr|num|number)?$/;
const SUBJECT_NAME = /(^| )(label|item|product|article|sku|service|endpoint)s?( name)?$/;

/** Whether rows are far from being samples, in the ways that their columns suggest they might be events. */
export function looksLikeEvents(reading: Reading): boolean {
  const [{ key, rest, rows }, { id, repeats, scraps }] = [reading, reading.key];
  const unused = rest.filter(({ kind, name }) => kind === "number" && !id.some((label) => label.name === name));
  const measures = measuresAmong(unused, reading, key.series, false).map(({ name }) => name);
  // A load test is regular too, but only thread by thread.
  const untidy = repeats + scraps + Number(id.some(({ prior, origin }) => prior === AS_ID.aside && !origin));
  const exceeds = (uneven: number): boolean => rows.length >= LEAST.moves && untidy + uneven > EVENTS.misfit;
  // A bill has no row where there was no charge.
  if (measures.some(isCharge) && key.series.length > 1) return exceeds(Math.max(1 - key.even, 0.75 - key.coverage));
  const texts = rest.filter(({ kind }) => kind === "text");
  /** Text that may be a value all the same. */
  const isWordy = (column: Facts): boolean =>
    holdsStates(column) || /\bvalue$/.test(column.words) || column.cells.every((cell) => /^[-\d]/.test(cell));
  const isBare = measures.length === 0 && (texts.length > 0 ? !texts.some(isWordy) : !loneValue(rest));
  if (isBare || rest.some((each) => isOutcome(each) || DOCUMENT_NAME.test(each.words))) return exceeds(1 - key.even);
  // Dials are read at odd times too, but move smoothly.
  return measures.some(addsUp) && exceeds((1 - key.even) * key.roughness);
}

/**
 * Events are split by one column: the one that says what they are about, in series that each have some. Rows that are
 * already totals for a period, or keep to a clock, keep the id that they have as samples.
 */
export function keyOfEvents(reading: Reading, joinsFiles: boolean): Key {
  const { key, labels, rest, rows, instants } = reading;
  const isPeriodic = key.id.length > 0 && isTidy(key) && (key.even >= 0.75 || 4 * instants.length < rows.length);
  const hasSubject = rest.some((column) => isOutcome(column) || (column.kind === "number" && isCharge(column.name)));
  if (labels.length === 0 || (isPeriodic && !hasSubject && !(joinsFiles && hasPrior(key, AS_ID.file)))) return key;
  const trusted = labels.filter(({ isTrusted }) => isTrusted);
  const choices = labels.filter(({ prior, cells, isTrusted }) => prior > 0 && !isTrusted && !follows(cells, [rows]));
  const keys = choices.slice(0, 2 * MOST.labels).map((label) => {
    const own = keyOf(reading, [...trusted, label]);
    const prior = SUBJECT_NAME.test(label.words) ? AS_ID.subject : label.prior;
    const size = EVENTS.cost * Math.abs(Math.log(own.series.length / EVENTS.series));
    return { ...own, score: prior - size - WEIGHTS.lost * (own.scraps + shareOf(label.cells, isMissing)) };
  });
  return bestFirst([...keys, { ...keyOf(reading, trusted), score: trusted.length > 0 ? AS_ID.text : AS_ID.aside }])[0];
}

/** What is kept of events: a bill's charges; otherwise what varies, how many there are, and the share that failed. */
export function valuesOfEvents(measures: readonly Facts[], id: readonly Facts[], rest: readonly Facts[]): string[] {
  const varying = measures.filter(({ distinct, name }) => distinct > 1 || addsUp(name)).map(({ name }) => name);
  if (id.some(({ name }) => METRIC_NAME.test(name)) && varying.length > 0) return varying;
  if (rest.some(isOutcome)) return [...new Set([EVENT_COUNT, ...varying, EVENT_FAILED])];
  const isBill = varying.some(isCharge) && !rest.some(({ words }) => /\b(sales|revenue)\b/.test(words));
  return isBill ? varying.filter(isCharge) : varying.some(addsUp) ? varying : [EVENT_COUNT, ...varying];
}
