import { sum } from "d3-array";
import { InputError } from "../core/errors.ts";
import type { Settings } from "../core/settings/index.ts";
import { flagOf } from "../core/wording.ts";
import type { Attributes } from "../read/points/attributes.ts";

// In the table layout a chunk is one record. Its columns arrive as attributes, and are encoded here.

/** What some records hold in one column. */
export interface ColumnCounts {
  readonly count: number;
  /** Whether every value is a number. */
  readonly numeric: boolean;
  readonly mean: number;
  /** The sum of squared deviations from the mean. */
  readonly squares: number;
  /** The commonest values with their counts, commonest first. */
  readonly levels: readonly (readonly [string, number])[];
}

/** A number takes one position, as (value - centre) / scale. A text takes one for each level, and one for all others. */
export type Field =
  | { readonly name: string; readonly centre: number; readonly scale: number }
  | { readonly name: string; readonly levels: readonly string[] };

const MAX_LEVELS = 100;
const COUNTED_LEVELS = 5000;
const OTHER = "(other)";

function cellOf(record: Attributes, name: string): string {
  if (Object.hasOwn(record, name)) return record[name];
  // Another file may spell the header in another case.
  return Object.entries(record).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1] ?? "";
}

function commonest(counted: Iterable<readonly [string, number]>): ColumnCounts["levels"] {
  const counts = new Map<string, number>();
  for (const [level, count] of counted) counts.set(level, (counts.get(level) ?? 0) + count);
  return [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).slice(0, COUNTED_LEVELS);
}

export function countColumn(records: readonly Attributes[], name: string): ColumnCounts {
  const cells = records.map((record) => cellOf(record, name));
  const numbers = cells.map(Number);
  const mean = numbers.reduce((total, value) => total + value, 0) / (cells.length || 1);
  return {
    count: cells.length,
    numeric: Number.isFinite(mean) && !cells.some((cell) => /^0[\da-z]/i.test(cell)),
    mean,
    squares: numbers.reduce((total, value) => total + (value - mean) ** 2, 0),
    levels: commonest(cells.map((cell) => [cell, 1])),
  };
}

/** From each shard's counts of the column. */
export function fitField(name: string, shards: readonly ColumnCounts[], { normalize }: Settings): Field {
  const levels = shards.map((own) => own.levels).reduce((a, b) => commonest(a.concat(b)));
  if (!shards.every(({ numeric }) => numeric))
    return { name, levels: levels.slice(0, MAX_LEVELS).map(([level]) => level) };
  if (normalize === "none") return { name, centre: 0, scale: 1 };
  if (levels.length === 1) return { name, centre: Number(levels[0][0]), scale: 1 };
  const count = sum(shards, (own) => own.count);
  const mean = sum(shards, (own) => own.mean * (own.count / count));
  const squares = sum(shards, (own) => own.squares + own.count * (own.mean - mean) ** 2);
  // The last digits depend on how the records were sharded, and must not reach the result.
  const scale = Number(Math.sqrt(squares / (count - 1)).toPrecision(8));
  return { name, centre: Math.round((1024 * mean) / scale) * (scale / 1024), scale };
}

/** One position of an encoded record. Its value in the column's own unit is `centre + scale * value`. */
export interface Position {
  /** Such as `price` or `country=France`. */
  readonly label: string;
  readonly column: string;
  readonly level?: string;
  readonly centre: number;
  readonly scale: number;
}

export function positionsOf(fields: readonly Field[]): Position[] {
  return fields.flatMap((field): Position[] => {
    const { name: column } = field;
    if (!("levels" in field)) return [{ label: column, column, centre: field.centre, scale: field.scale }];
    const levels = [...field.levels, OTHER];
    return levels.map((level) => ({ label: `${column}=${level}`, column, level, centre: 0, scale: 1 }));
  });
}

/** Writes a record's positions. False if a number is not one. */
export function recordEncoder(fields: readonly Field[]): (record: Attributes, out: Float64Array) => boolean {
  const places = fields.map((field) => new Map("levels" in field ? field.levels.map((level, i) => [level, i]) : []));
  return (record, out) => {
    let at = 0;
    out.fill(0);
    return fields.every((field, i) => {
      const cell = cellOf(record, field.name);
      if ("levels" in field) {
        out[at + (places[i].get(cell) ?? field.levels.length)] = 1;
        at += field.levels.length + 1;
        return true;
      }
      out[at] = (Number(cell) - field.centre) / field.scale;
      return Number.isFinite(out[at++]);
    });
  };
}

const FOR_SERIES = ["transform", "time", "chunk", "step", "align", "combine", "having", "clip", "aggregate"] as const;

export function checkTableSettings(settings: Settings): void {
  const given = { ...settings, transform: settings.transform === "rate" || settings.transform === "increase" };
  const flag = FOR_SERIES.find((name) => given[name]);
  if (flag)
    throw new InputError(
      `${flagOf(flag)} is for series, and a table has plain records. Leave it out, or choose another --layout.`,
    );
}
