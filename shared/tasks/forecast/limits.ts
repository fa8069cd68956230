// Each series' limit: from its metric's name, or from `--limit`.

import { limitOf, wordsOf } from "../../analysis/forecasting/running-out.ts";
import type { Gauge } from "../../analysis/forecasting/sizing.ts";
import { InputError } from "../../core/errors.ts";
import { measureOf } from "../../core/units.ts";
import { listed, quoted } from "../../core/wording.ts";
import type { Manifest } from "../../engine/input/plan.ts";
import { idParts, seriesId } from "../../read/points/catalog.ts";
import { folded } from "../../read/table/names.ts";
import type { Series } from "../../series/chunk.ts";
import { entityOf } from "../anomalies/stages/subjects.ts";
import type { ForecastSettings } from "./settings.ts";

type Plan = Manifest<ForecastSettings>;

/** A column or metric that `--limit` names. */
export interface LimitColumn {
  readonly name: string;
  /** Those that it is the limit of. */
  readonly metrics: readonly string[];
  /** Where it was read as series: the last value for each owner. Otherwise it is an attribute. */
  readonly values: readonly (readonly [string, number])[];
}

export const isNamed = (name: string, given: string): boolean => folded(name) === folded(given);

const namesMeasure = ({ measures }: Manifest, limit: string): boolean => measures.some((name) => isNamed(name, limit));

/** Whether a series is one that `--limit` names. */
export function isLimit({ id, metric }: Series, manifest: Plan): boolean {
  const { limit } = manifest.settings;
  if (typeof limit !== "string") return false;
  return isNamed(namesMeasure(manifest, limit) ? String(idParts(id).at(-1)) : metric, limit);
}

/** What a limit shares with the series that it limits: the rest of its id. */
export function ownerOf(series: Series, manifest: Plan): string {
  const isMeasure = namesMeasure(manifest, String(manifest.settings.limit));
  return isMeasure ? seriesId(idParts(series.id).slice(0, -1)) : entityOf(series, manifest);
}

function attributeOf({ attributes }: Series, column: string): number | undefined {
  const cell = Object.entries(attributes).find(([name]) => isNamed(name, column))?.[1];
  return cell && Number.isFinite(Number(cell)) ? Number(cell) : undefined;
}

/** The metrics whose names have the most words in common with the column's, as `mem_used_kb` with `mem_capacity_kb`. */
function metricsLimitedBy(column: string, metrics: readonly string[]): string[] {
  const [first, ...rest] = wordsOf(column);
  // The first word names the resource, and the last often only the unit.
  const likeness = metrics.map((metric) => {
    const words = wordsOf(metric);
    return 2 * Number(words.includes(first)) + rest.filter((word) => words.includes(word)).length;
  });
  return metrics.filter((_, i) => likeness[i] === Math.max(...likeness));
}

export function limitColumn(manifest: Plan, sample: readonly Series[], values: LimitColumn["values"]): LimitColumn {
  const [name, limited] = [String(manifest.settings.limit), sample.filter((one) => !isLimit(one, manifest))];
  const metrics = [...new Set(limited.map(({ metric }) => metric))];
  if (metrics.length === 0)
    throw new InputError(`--limit ${quoted(name)} is the only metric. Name the one that it limits with --value.`);
  if (values.length > 0 || limited.some((series) => attributeOf(series, name) !== undefined))
    return { name, metrics: metricsLimitedBy(name, metrics), values };
  throw new InputError(
    `--limit ${quoted(name)} is neither a number, nor a metric, nor a column of numbers. The metrics are ${listed(metrics.map(quoted))}.`,
  );
}

/** Such a column is the whole, and no threshold in the series' own unit. */
const IS_WHOLE = /capacity|size|total|cores|cpus|quota|provisioned/i;

export function gaugeMaker(manifest: Plan, column: LimitColumn | undefined): (series: Series) => Gauge {
  const { settings } = manifest;
  const values = new Map(column?.values);
  const givenFor = (series: Series): number | undefined => {
    if (typeof settings.limit === "number") return settings.limit;
    if (!column?.metrics.includes(series.metric)) return undefined;
    return values.size > 0 ? values.get(ownerOf(series, manifest)) : attributeOf(series, column.name);
  };
  return (series) => {
    const [name, seen] = [series.metric || series.id, series.tracks[0].values];
    const { unit } = measureOf(name, settings);
    const [implied, given] = [limitOf(name, unit, seen), givenFor(series)];
    const isPercent = unit === "%";
    if (column && given && IS_WHOLE.test(column.name) && (isPercent || implied)) {
      const [limit, whole] = [implied ?? { value: 100, countsDown: false }, isPercent ? 100 : given];
      const useOf = (value: number): number => ((limit.countsDown ? whole - value : value) * given) / whole;
      return { limit, unit: measureOf(column.name, { transform: "none" }).unit, capacity: given, useOf };
    }
    const isFloor = (value: number): boolean => value <= 0 || (!isPercent && seen.every((own) => own > value));
    const limit = given === undefined ? implied : { value: given, countsDown: implied?.countsDown ?? isFloor(given) };
    return { limit, unit, capacity: limit?.value, useOf: limit?.countsDown ? undefined : (value) => value };
  };
}
