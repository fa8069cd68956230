import { capitalized, type Draft } from "../../../../analysis/words/draft.ts";
import { figure } from "../../../../core/figures.ts";
import { shortened } from "../../../../core/wording.ts";
import { greatest } from "../../../../math/ranking.ts";
import { quantile, sum } from "../../../../math/statistics.ts";
import { type Field, type Position, positionsOf } from "../../../../series/records.ts";
import type { ClusterSummary } from "../summary.ts";

/** What one cluster of a table's records holds in one column. */
export interface ColumnView {
  /** For a text, the position of the cluster's commonest value. */
  readonly position: Position & { readonly index: number };
  /** For a number, its 10th, 50th and 90th percentile in its own unit. */
  readonly percentiles: readonly number[];
  /** The mean in this cluster and in all: for a text, the share of that value. */
  readonly mean: number;
  readonly overall: number;
  /** How far apart those two are, as the clustering saw it. */
  readonly contrast: number;
}

/** An encoded value as it was read. */
export function inUnit({ centre, scale }: Position, value: number): number {
  const restored = centre + scale * value;
  // Curves are in single precision, which would turn an exact 0 into 1e-8.
  return Math.abs(restored) < 1e-6 * Math.abs(centre) ? 0 : restored;
}

/** For each cluster, its columns in the table's order. */
export function viewColumns(clusters: readonly ClusterSummary[], fields: readonly Field[]): ColumnView[][] {
  const count = sum(clusters.map(({ size }) => size));
  const positions = positionsOf(fields).map((position, index) => ({ ...position, index }));
  const overall = positions.map(({ index }) => sum(clusters.map(({ total }) => total[index])) / count);
  const byField = fields.map(({ name }) => positions.filter(({ column }) => column === name));
  return clusters.map(({ size, total, sampled }) =>
    byField.map((own) => {
      const position = greatest(own, ({ index }) => total[index]);
      const { index } = position;
      const values = sampled.map(({ curve }) => curve[index]);
      return {
        position,
        percentiles: [0.1, 0.5, 0.9].map((share) => inUnit(position, quantile(values, share))),
        mean: inUnit(position, total[index] / size),
        overall: inUnit(position, overall[index]),
        contrast: Math.fround(Math.abs(total[index] / size - overall[index])),
      };
    }),
  );
}

/** Enough digits to tell the ends apart, as in years. */
export function nameSpread([low, , high]: readonly number[]): string {
  const digits = high - low < 0.05 * Math.abs(high) ? 4 : 3;
  const [from, to] = [low, high].map((value) => figure(value, digits));
  return from === to ? from : `${from}${low < 0 ? " to " : "–"}${to}`;
}

const NAMED_COLUMNS = 3;

export function draftRecords(columns: readonly ColumnView[]): Draft {
  const phrases = columns
    .toSorted((a, b) => b.contrast - a.contrast)
    .flatMap(({ position: { column, level }, percentiles, mean }) => {
      if (level === undefined) return `${column} ${nameSpread(percentiles)}`;
      return mean > 0.5 ? `${column} ${mean < 1 ? "mostly " : ""}${shortened(level, 40) || "empty"}` : [];
    });
  const [first = "Mixed records", ...others] = phrases;
  return {
    names: [first, ...others.slice(0, NAMED_COLUMNS).map((other) => `${first}, ${other}`)].map(capitalized),
    main: phrases.slice(0, NAMED_COLUMNS).join(", ") || "mixed",
    details: phrases.slice(NAMED_COLUMNS),
  };
}
