import { parseDuration } from "../job/duration.ts";
import { InputError } from "../job/errors.ts";
import type { Settings } from "../job/settings/index.ts";
import { quoted } from "../job/wording.ts";
import { Zone } from "../job/zone.ts";
import { indices } from "../math/statistics.ts";
import { findColumns } from "./columns.ts";
import type { Roles } from "./roles.ts";
import type { Table } from "./table.ts";
import { parseIso, type TimeStyle } from "./times.ts";

/** Roles as the positions that they have in one file. */
export interface Binding {
  readonly id: readonly number[];
  readonly values: readonly number[];
  readonly attributes: readonly number[];
  /** A column of times, or in the rows layout one time for each value column. */
  readonly time: { readonly column: number; readonly style: TimeStyle } | { readonly axis: readonly number[] };
  /** False where "times" only count positions. */
  readonly dated: boolean;
  /** Whether a value column's name is part of what it measures. */
  readonly namesValues: boolean;
  /** Each row is a record: a single point that carries all its columns as attributes. */
  readonly isTable?: boolean;
}

export function bindRoles(table: Table, roles: Roles, settings: Settings): Binding {
  const { columns } = table;
  const id = findColumns(table, roles.id, "--id");
  const [time] = roles.time === undefined ? [] : findColumns(table, [roles.time], "--time");
  const isNumeric = (i: number): boolean =>
    i !== time && !id.includes(i) && ["number", "empty"].includes(columns[i].kind);
  const values = findColumns(table, roles.value, "--value", isNumeric);
  if (roles.layout === "table") {
    const attributes = indices(columns.length).filter((i) => !id.includes(i) || values.includes(i));
    return { id, values, attributes, time: { axis: [0] }, dated: false, namesValues: false, isTable: true };
  }
  const used = new Set([...id, time, ...values]);
  const attributes = indices(columns.length).filter((i) => !used.has(i));
  if (time === undefined) {
    const headers = values.map((i) => columns[i].name);
    return { id, values, attributes, namesValues: false, ...axisOf(headers, settings) };
  }

  const style = columns[time].timeStyle;
  if (!style) {
    throw new InputError(
      `${table.source.file.name}: the column ${quoted(columns[time].name)} holds ${quoted(table.sample[time][0])}, which is not a time. Use ISO 8601 or epoch times, or name another column with --time.`,
    );
  }
  const namesValues = roles.layout === "columns" || values.length > 1;
  return { id, values, attributes, namesValues, time: { column: time, style }, dated: true };
}

/** Headers that are all times give the axis. Otherwise their numbers do, or their order; `--step` is then the unit. */
function axisOf(headers: readonly string[], { timezone, step }: Settings): Pick<Binding, "time" | "dated"> {
  const times = headers.map((header) => parseIso(header, Zone.named(timezone)));
  if (times.every(Number.isFinite)) return { time: { axis: times }, dated: true };
  const numbers = headers.map((header) => Number(/^\D*(\d+(?:\.\d+)?)$/.exec(header)?.[1]));
  const usable = numbers.every(Number.isFinite) && new Set(numbers).size === numbers.length;
  const unit = step === undefined ? 1 : parseDuration(step);
  return {
    time: { axis: (usable ? numbers : indices(headers.length)).map((position) => position * unit) },
    dated: false,
  };
}
