import { ascending } from "d3-array";
import type { Row } from "../../../tables/table.ts";
import type { correlations } from "../tables.ts";

/** A series on the run's grid. */
export interface Aligned {
  readonly id: string;
  /** As `toUnit` leaves them. */
  readonly values: Float64Array;
  readonly ranks: Float32Array;
  /** Steps that have a value. */
  readonly observed: number;
}

type Cells = Omit<Row<typeof correlations>, "place">;

/** How two series move together: a row of the table, which says what each figure is. */
export type Relation = { readonly [Name in keyof Cells]-?: NonNullable<Cells[Name]> };

const strengthOf = (one: Relation): number => Math.abs(one.clear_lead ? one.lag_correlation : one.pearson);

export function strongestFirst(x: Relation, y: Relation): number {
  return strengthOf(y) - strengthOf(x) || ascending(x.series_a, y.series_a) || ascending(x.series_b, y.series_b);
}

export function mirrored(relation: Relation): Relation {
  const { series_a: series_b, series_b: series_a, granger_p_ab: granger_p_ba, granger_p_ba: granger_p_ab } = relation;
  return { ...relation, series_a, series_b, best_lag: 0 - relation.best_lag, granger_p_ab, granger_p_ba };
}
