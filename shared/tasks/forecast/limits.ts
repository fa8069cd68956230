// Each series' limit: from its metric's name, or from `--limit`.

import { type Limit, limitOf } from "../../analysis/forecasting/running-out.ts";
import type { Usage } from "../../analysis/forecasting/sizing.ts";
import { measureOf } from "../../core/units.ts";
import type { Manifest } from "../../engine/input/plan.ts";
import { idParts, seriesId } from "../../read/points/catalog.ts";
import { folded } from "../../read/table/names.ts";
import type { Series } from "../../series/chunk.ts";
import { entityOf } from "../anomalies/stages/subjects.ts";
import type { ForecastSettings } from "./settings.ts";

/** A column or metric that `--limit` names. */
export interface LimitColumn {
  readonly name: string;
  /** Those that it is the limit of. */
  readonly metrics: readonly string[];
  /** Where it was read as series: the last value for each owner. Otherwise it is an attribute. */
  readonly values: readonly (readonly [string, number])[];
}

/** How a series is held against its limit. */
export interface Gauge extends Usage {
  /** In the series' own unit. */
  readonly limit: Limit | undefined;
  /** Of the capacity and the use: that of a capacity column, if there is one. */
  readonly unit: string;
}

export const isNamed = (name: string, given: string): boolean => folded(name) === folded(given);

const namesMeasure = ({ measures }: Manifest, limit: string): boolean => measures.some((name) => isNamed(name, limit));

/** Whether a series is one that `--limit` names. */
export function isLimit({ id, metric }: Series, manifest: Manifest<ForecastSettings>): boolean {
  const { limit } = manifest.settings;
  return (
    typeof limit === "string" && isNamed(namesMeasure(manifest, limit) ? String(idParts(id).at(-1)) : metric, limit)
  );
}

/** What a limit shares with the series that it limits: the rest of its id. */
export function ownerOf(series: Series, manifest: Manifest<ForecastSettings>): string {
  const isMeasure = namesMeasure(manifest, String(manifest.settings.limit));
  return isMeasure ? seriesId(idParts(series.id).slice(0, -1)) : entityOf(series, manifest);
}

export function attributeOf({ attributes }: Series, column: string): number | undefined {
  const cell = Object.entries(attributes).find(([name]) => isNamed(name, column))?.[1];
  return cell && Number.isFinite(Number(cell)) ? Number(cell) : undefined;
}

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .match(/[a-z]+/g) ?? [];

/** The metrics whose names have the most words in common with the column's, as `mem_used_kb` with `mem_capacity_kb`. */
export function metricsLimitedBy(column: string, metrics: readonly string[]): string[] {
  const [first, ...rest] = wordsOf(column);
  // The first word names the resource, and the last often only the unit.
  const likeness = metrics.map((metric) => {
    const words = wordsOf(metric);
    return 2 * Number(words.includes(first)) + rest.filter((word) => words.includes(word)).length;
  });
  return metrics.filter((_, i) => likeness[i] === Math.max(...likeness));
}

/** Such a column is the whole, and no threshold in the series' own unit. */
const IS_WHOLE = /capacity|size|total|cores|cpus|quota|provisioned/i;

export function gaugeMaker(
  manifest: Manifest<ForecastSettings>,
  column: LimitColumn | undefined,
): (series: Series) => Gauge {
  const { settings } = manifest;
  const values = new Map(column?.values);
  const givenFor = (series: Series): number | undefined => {
    if (typeof settings.limit === "number") return settings.limit;
    if (!column?.metrics.includes(series.metric)) return undefined;
    return values.size > 0 ? values.get(ownerOf(series, manifest)) : attributeOf(series, column.name);
  };
  return (series) => {
    const name = series.metric || series.id;
    const { unit } = measureOf(name, settings);
    const [implied, given] = [limitOf(name, unit, series.tracks[0].values), givenFor(series)];
    const isPercent = unit === "%";
    if (column && given && IS_WHOLE.test(column.name) && (isPercent || implied)) {
      const [limit, whole] = [implied ?? { value: 100, countsDown: false }, isPercent ? 100 : given];
      const useOf = (value: number): number => ((limit.countsDown ? whole - value : value) * given) / whole;
      return { limit, unit: measureOf(column.name, { transform: "none" }).unit, capacity: given, useOf };
    }
    const isFloor = (value: number): boolean => series.tracks[0].values.every((own) => own > value) && !isPercent;
    const limit =
      given === undefined
        ? implied
        : { value: given, countsDown: implied?.countsDown ?? (given <= 0 || isFloor(given)) };
    return { limit, unit, capacity: limit?.value, useOf: limit?.countsDown ? undefined : (value) => value };
  };
}
