import type { Cell } from "../cells/cell-batch.ts";
import type { Content, Fields } from "./entries.ts";

/** The columns in which every monitoring format is presented, besides one for each label. */
export const LABELLED = { labels: "labels", metric: "metric", time: "time", value: "value" } as const;

const RESERVED: readonly string[] = Object.values(LABELLED);

/** Points of one metric of one thing. */
export interface Measurement {
  readonly metric: string;
  /** Labels, tags or dimensions: what tells the thing from others. */
  readonly labels: Fields;
  /** What describes it without being part of its id. */
  readonly extras?: Fields;
  readonly points: readonly (readonly [time: Cell, value: Cell])[];
}

const columnFor = (name: string): string => (RESERVED.includes(name.toLowerCase()) ? `label.${name}` : name);

/** A format that has a line for each point passes the same labels again and again. */
const spelled = new WeakMap<Fields, Fields>();

/** The `labels` column, and one for each label. */
export function labelFields(labels: Fields): Fields {
  const sorted = labels.filter(([, text]) => (text ?? "") !== "").sort(([a], [b]) => (a < b ? -1 : 1));
  const escaped = (text: Cell): string => String(text).replace(/[,=\\]/g, "\\$&");
  const fields: Fields = [
    [LABELLED.labels, sorted.map(([name, text]) => `${escaped(name)}=${escaped(text)}`).join(",")],
    ...sorted.map(([name, text]) => [columnFor(name), text] as const),
  ];
  spelled.set(labels, fields);
  return fields;
}

export function measured({ metric, labels, extras = [], points }: Measurement): Content {
  const own: Fields = [[LABELLED.metric, metric], ...extras.map(([name, text]) => [columnFor(name), text] as const)];
  return {
    shared: own.concat(spelled.get(labels) ?? labelFields(labels)),
    rows: points.map(([time, value]) => [
      [LABELLED.time, time],
      [LABELLED.value, value],
    ]),
  };
}
