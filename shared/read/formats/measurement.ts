import type { Cell } from "../cell-batch.ts";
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

export function measured({ metric, labels, extras = [], points }: Measurement): Content {
  const sorted = labels.filter(([, text]) => (text ?? "") !== "").sort(([a], [b]) => (a < b ? -1 : 1));
  const escaped = (text: Cell): string => String(text).replace(/[,=\\]/g, "\\$&");
  const columnFor = (name: string): string => (RESERVED.includes(name.toLowerCase()) ? `label.${name}` : name);
  return {
    shared: [
      [LABELLED.labels, sorted.map(([name, text]) => `${escaped(name)}=${escaped(text)}`).join(",")],
      [LABELLED.metric, metric],
      ...[...sorted, ...extras].map(([name, text]) => [columnFor(name), text] as const),
    ],
    rows: points.map(([time, value]) => [
      [LABELLED.time, time],
      [LABELLED.value, value],
    ]),
  };
}
