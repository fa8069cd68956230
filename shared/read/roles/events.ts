// Rows that make poor samples, and have the columns of requests, sales or charges, are events.

import { isMissing } from "../cells/numbers.ts";
import { EVENT_COUNT, EVENT_FAILED, isOutcome } from "../table/added.ts";
import { addsUp, isCharge, METRIC_NAME } from "../table/names.ts";
import { type Facts, follows, shareOf } from "./facts.ts";
import { isTidy } from "./fit.ts";
import { bestFirst, hasPrior, type Key, keyOf } from "./ids.ts";
import { holdsStates, measuresAmong } from "./measures.ts";
import { AS_ID, EVENTS, LEAST, MOST, WEIGHTS } from "./parameters.ts";
import { loneValue, type Reading } from "./readings.ts";

const DOCUMENT_NAME = /\b(invoice|receipt|transaction|order|ticket|bill) ?(id|no|nr|num|number)?$/;
const SUBJECT_NAME = /(^| )(label|item|product|article|sku|service|endpoint)s?( name)?$/;

/** Text that may be a value all the same. */
const isWordy = (column: Facts): boolean =>
  column.kind === "text" &&
  (holdsStates(column) || /\bvalue$/.test(column.words) || column.cells.every((cell) => /^[-\d]/.test(cell)));

/** Whether rows are far from being samples, in the ways that their columns suggest they might be events. */
export function looksLikeEvents(reading: Reading): boolean {
  const { key, rest, rows } = reading;
  const unused = rest.filter(({ kind, name }) => kind === "number" && !key.id.some((label) => label.name === name));
  const measures = measuresAmong(unused, reading, key.series, false).map(({ name }) => name);
  // A load test is regular too, but only thread by thread.
  const untidy =
    key.repeats + key.scraps + Number(key.id.some(({ prior, origin }) => prior === AS_ID.aside && !origin));
  const exceeds = (uneven: number): boolean => rows.length >= LEAST.moves && untidy + uneven > EVENTS.misfit;
  // A bill has no row where there was no charge.
  if (measures.some(isCharge) && key.series.length > 1) return exceeds(Math.max(1 - key.even, 0.75 - key.coverage));
  const isBare = measures.length === 0 && (rest.some(({ kind }) => kind === "text") || !loneValue(rest));
  if ((isBare && !rest.some(isWordy)) || rest.some((column) => isOutcome(column) || DOCUMENT_NAME.test(column.words)))
    return exceeds(1 - key.even);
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
