import type { Cell } from "../cells/cell-batch.ts";
import type { Entry, Fields } from "./entries.ts";

/** The columns in which every monitoring format is presented, besides one for each label. */
export const LABELLED = { labels: "labels", metric: "metric", time: "time", value: "value" } as const;

const RESERVED: readonly string[] = Object.values(LABELLED);

/** Points of one metric of one thing. */
export interface Measurement {
  readonly metric: Cell;
  /** Labels, tags or dimensions: what tells the thing from others. */
  readonly labels: Fields;
  /** What describes it without being part of its id. */
  readonly extras?: Fields;
  readonly points: readonly (readonly [time: Cell, value: Cell])[];
}

const inOwnColumn = (field: Fields[number]): Fields[number] =>
  RESERVED.includes(field[0].toLowerCase()) ? [`label.${field[0]}`, field[1]] : field;

const escaped = (text: string): string => (/[,=\\]/.test(text) ? text.replace(/[,=\\]/g, "\\$&") : text);

/** The `labels` column, and one for each label. */
export function labelFields(labels: Fields): Fields {
  const sorted = labels.filter((label) => (label[1] ?? "") !== "").sort((a, b) => (a[0] < b[0] ? -1 : 1));
  const spelled = sorted.map(({ 0: name, 1: text }) => `${escaped(name)}=${escaped(String(text))}`);
  const all: Fields = [[LABELLED.labels, spelled.join(",")]];
  return all.concat(sorted.map(inOwnColumn));
}

/** A format that has a line for each point passes the same labels again and again. */
let latest: { readonly labels: Fields; readonly fields: Fields } | undefined;

export function measured({ metric, labels, extras = [], points }: Measurement): Entry {
  if (latest?.labels !== labels) latest = { labels, fields: labelFields(labels) };
  const own: Fields = [[LABELLED.metric, metric]];
  return {
    shared: own.concat(extras.map(inOwnColumn), latest.fields),
    rows: points.map(({ 0: time, 1: value }) => [
      [LABELLED.time, time],
      [LABELLED.value, value],
    ]),
  };
}
